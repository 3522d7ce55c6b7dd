#!/usr/bin/env python3
"""Runs slicecheck and ESBMC in turn on the tasks of a .set file, and compares their speed."""

import argparse
import re
import shlex
import statistics
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import yaml

ESBMC_OPTIONS = shlex.split("""
    --sv-comp --bitwuzla --k-induction --max-inductive-step 3 --k-step 2
    --unlimited-k-steps --interval-analysis --goto-unwind --unlimited-goto-unwind --state-hashing
    --add-symex-value-sets --floatbv --force-malloc-success --force-realloc-success
    --no-pointer-check --no-bounds-check --no-align-check --no-div-by-zero-check
    --no-vla-size-check""")


@dataclass
class Task:
    definition: Path
    program: Path
    options: list[str]
    is_safe: bool


def read_task(path: Path) -> Task:
    definition = yaml.safe_load(path.read_text())
    for entry in definition["properties"]:
        text = (path.parent / entry["property_file"]).read_text()
        if found := re.search(r"G ! (call|label)\((\w+)", text):
            width = "--32" if definition["options"]["data_model"] == "ILP32" else "--64"
            calls = ["--enable-unreachability-intrinsic"]
            goal = ["--error-label", found[2]] if found[1] == "label" else calls
            program = path.parent / definition["input_files"]
            return Task(path, program, [width, *goal], entry["expected_verdict"])
    raise SystemExit(f"{path} has no reachability property")


def seconds_to_say(answer: bytes, command: list[str], timeout: float) -> float | None:
    """The wall time of a command, if it prints the answer in time."""
    start = time.monotonic()
    try:
        done = subprocess.run(command, capture_output=True, timeout=timeout, check=False)
    except subprocess.TimeoutExpired:
        return None
    return time.monotonic() - start if answer in done.stdout + done.stderr else None


def run_esbmc(binary: str, task: Task, timeout: float) -> float | None:
    # It refuses programs that define these builtins.
    text = re.sub(rb"\b__builtin_(expect|trap)\b", rb"own_\1", task.program.read_bytes())
    is_defined = re.search(rb"own_(expect|trap)\s*\([^;{}]*\)\s*\{", text)
    answer = b"VERIFICATION SUCCESSFUL" if task.is_safe else b"VERIFICATION FAILED"
    with tempfile.NamedTemporaryFile(suffix=task.program.suffix) as copy:
        copy.write(text if is_defined else task.program.read_bytes())
        copy.flush()
        return seconds_to_say(answer, [binary, copy.name, *ESBMC_OPTIONS, *task.options], timeout)


def run_slicecheck(binary: str, task: Task, timeout: float) -> float | None:
    answer = b": TRUE (" if task.is_safe else b": FALSE ("
    return seconds_to_say(answer, [binary, "verify", "--jobs=1", str(task.definition)], timeout)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("slicecheck")
    parser.add_argument("esbmc")
    parser.add_argument("tasks", type=Path)
    parser.add_argument("--timeout", type=float, default=30)
    arguments = parser.parse_args()
    lines = arguments.tasks.read_text().splitlines()
    patterns = [line for line in lines if line and not line.startswith("#")]
    times = []
    for path in (path for it in patterns for path in sorted(arguments.tasks.parent.glob(it))):
        task = read_task(path)
        ours = run_slicecheck(arguments.slicecheck, task, arguments.timeout)
        theirs = run_esbmc(arguments.esbmc, task, arguments.timeout)
        times.append((ours, theirs))
        print(*(f"{it:7.3f}" if it else "      -" for it in (ours, theirs)), path, flush=True)
    solved = [sum(pair[tool] is not None for pair in times) for tool in (0, 1)]
    print(f"of {len(times)} tasks, slicecheck solves {solved[0]} and ESBMC {solved[1]}")
    if ratios := [theirs / ours for ours, theirs in times if ours and theirs]:
        mean = statistics.geometric_mean(ratios)
        print(f"on the {len(ratios)} that both solve, slicecheck has {mean:.1f} times its speed")


if __name__ == "__main__":
    main()
