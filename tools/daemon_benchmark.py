#!/usr/bin/env python3
"""Measure `slicecheck watch`.

  daemon_benchmark.py BINARY edits FILE.c... [-- WATCH-OPTIONS]   from a save to its verdict
  daemon_benchmark.py BINARY scale                               10,000 files and 1,000 tasks
"""

import argparse
import json
import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

Event = dict[str, Any]

START_OF_MAIN = re.compile(rb"\bmain\s*\([^)]*\)\s*\{")
SCRIPT = "fn score(candidate, context) {{ [candidate.width, {}] }}"


class Daemon:
    def __init__(self, process: subprocess.Popen[bytes]) -> None:
        self.process = process

    def wait_for(self, kind: str) -> Event:
        for line in self.process.stdout or []:
            event: Event = json.loads(line)
            if event["event"] == "error":
                sys.exit(f"the daemon refused its input: {event}")
            if event["event"] == kind:
                return event
        sys.exit("the daemon has ended")

    def save(self, path: Path, text: bytes, kind: str = "result") -> tuple[float, Event]:
        """Saves as editors do. Returns the seconds until an event of this kind, and the event."""
        draft = path.with_suffix(".draft")
        draft.write_bytes(text)
        start = time.monotonic()
        draft.rename(path)
        event = self.wait_for(kind)
        return time.monotonic() - start, event

    def footprint(self) -> str:
        folder = Path(f"/proc/{self.process.pid}")
        pages = int((folder / "statm").read_text().split()[1])
        descriptors = len(list((folder / "fd").iterdir()))
        return f"{pages * os.sysconf('SC_PAGE_SIZE') / 2**20:.1f} MB, {descriptors} descriptors"

    def cpu_seconds(self) -> float:
        fields = Path(f"/proc/{self.process.pid}/stat").read_text().rpartition(")")[2].split()
        return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


@contextmanager
def watching(binary: str, tree: Path, options: list[str]) -> Iterator[Daemon]:
    with tempfile.TemporaryDirectory() as state:
        command = [binary, "watch", "--format", "json", *options, str(tree)]
        environment = {**os.environ, "XDG_STATE_HOME": state}
        with subprocess.Popen(command, stdout=subprocess.PIPE, env=environment) as process:
            try:
                daemon = Daemon(process)
                daemon.wait_for("idle")
                yield daemon
            finally:
                process.terminate()


def with_relevant_edit(text: bytes) -> bytes:
    """Puts a new condition on every path to a target. It changes no verdict."""
    condition = rb" { static int starts; if (++starts < 0) for (;;); }"
    return START_OF_MAIN.sub(lambda start: start[0] + condition, text)


def with_irrelevant_edit(text: bytes) -> bytes:
    return b"/* Moves every line. */\nint never_called(int x) { return x + 1; }\n" + text


def median(seconds: list[float]) -> str:
    return f"median {statistics.median(seconds) * 1000:.0f} ms of {len(seconds)}"


def measure_edits(binary: str, tree: Path, files: list[Path], options: list[str]) -> None:
    colds, warms, idles, speedups, analysed = [], [], [], [], 0
    with watching(binary, tree, options) as daemon:
        for index, file in enumerate(files):
            path, text = tree / f"{index}{file.suffix}", file.read_bytes()
            cold, first = daemon.save(path, text)
            idle, second = daemon.save(path, with_irrelevant_edit(text))
            warm, third = daemon.save(path, with_relevant_edit(text))
            verdicts = [result["verdict"] for result in (first, second, third)]
            print(f"{file.name}\t{cold:.3f}\t{idle:.3f}\t{warm:.3f}\t{' '.join(verdicts)}")
            if {"true", "false"} <= set(verdicts):
                sys.exit(f"{file}: the verdicts contradict each other")
            path.unlink()
            daemon.wait_for("removed")
            colds.append(cold)
            idles.append(idle)
            analysed += not second["unchanged"]
            # Where the program's control flow leads to no target, no edit is relevant.
            if third["unchanged"]:
                continue
            warms.append(warm)
            if cold > 1 and first["verdict"] != "unknown":
                speedups.append(cold / warm)
    print(f"from save to verdict, cold: {median(colds)}")
    print(f"after an irrelevant edit: {median(idles)}; {analysed} analysed again")
    print(f"after a relevant edit: {median(warms)}")
    if speedups:
        speedup = statistics.median(speedups)
        print(f"the {len(speedups)} solved in over 1 s cold: {speedup:.1f} times faster (median)")


def program(task: int, limit: int) -> bytes:
    return (f'#include "{task}-0.h"\nvoid reach_error(void); int input(void);\n'
            f"int main(void) {{ int x = input(); if (x > {limit} && x < 500) reach_error(); }}\n"
            ).encode()


def measure_scale(binary: str, tree: Path, options: list[str]) -> None:
    tasks = [tree / str(task // 10) / f"{task}.c" for task in range(1000)]
    for task, path in enumerate(tasks):
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(program(task, 1000))
        for header in range(9):
            path.with_name(f"{task}-{header}.h").write_text("extern int shared;\n")
    script = tree / "mine.rhai"
    script.write_text(SCRIPT.format(0))
    start = time.monotonic()
    with watching(binary, tree, [*options, "--heuristic", str(script)]) as daemon:
        print(f"all verified after {time.monotonic() - start:.1f} s: {daemon.footprint()}")
        before = daemon.cpu_seconds()
        time.sleep(10)
        print(f"CPU time in 10 idle seconds: {daemon.cpu_seconds() - before:.2f} s")
        for done in range(250, 1001, 250):
            edits = ((edit * 7 % len(tasks), edit) for edit in range(done - 250, done))
            waits = [daemon.save(tasks[task], program(task, edit))[0] for task, edit in edits]
            daemon.wait_for("idle")
            print(f"after {done} edits: {daemon.footprint()}; to the verdict, {median(waits)}")
        versions = (SCRIPT.format(version).encode() for version in range(1, 21))
        waits = [daemon.save(script, version, "reload")[0] for version in versions]
        print(f"from a script's save until it is in force: {median(waits)}")


def main() -> None:
    words = sys.argv[1:]
    cut = words.index("--") if "--" in words else len(words)
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("binary")
    parser.add_argument("measure", choices=["edits", "scale"])
    parser.add_argument("files", nargs="*", type=Path)
    arguments = parser.parse_args(words[:cut])
    if (arguments.measure == "edits") != bool(arguments.files):
        parser.error("`edits` takes files, and `scale` takes none")
    with tempfile.TemporaryDirectory() as tree:
        if arguments.files:
            measure_edits(arguments.binary, Path(tree), arguments.files, words[cut + 1:])
        else:
            measure_scale(arguments.binary, Path(tree), words[cut + 1:])


if __name__ == "__main__":
    main()
