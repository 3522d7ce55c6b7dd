#!/usr/bin/env python3
"""Shows how time and memory grow with a program's lines, functions, path length and targets."""

import argparse
import json
import os
import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path

PRELUDE = "void reach_error(void);\nint input(void);\nint locked, sum;\n"


def lines(size: int) -> str:
    """One long function, with a lock held across it."""
    body = "".join(f"if (input() > {n}) sum += {n};\n" for n in range(size))
    return f"int main(void) {{\nlocked = 1;\n{body}if (!locked) reach_error();\n}}\n"


def functions(size: int) -> str:
    """Handlers that each take and release a lock, called from one loop."""
    text = "void lock(void) { if (locked) reach_error(); locked = 1; }\n"
    for n in range(size):
        text += f"void f{n}(int x) {{ lock(); if (x > {n}) sum += x; locked = 0; }}\n"
    cases = "".join(f"case {n}: f{n}(input()); break;\n" for n in range(size))
    return f"{text}int main(void) {{ for (;;) switch (input()) {{\n{cases}}} }}\n"


def path_length(size: int) -> str:
    """A bug behind a long row of guards."""
    body = "".join(f"if (input() != {n}) return 0;\nlocked = !locked;\n" for n in range(size))
    return f"int main(void) {{\n{body}if (locked == {size % 2}) reach_error();\n}}\n"


def targets(size: int) -> str:
    """Many assertions about one lock, of which every hundredth fails."""
    text = ""
    for n in range(size):
        fails = int(n % 100 == 0)
        text += f"void f{n}(void) {{ locked = 1; if (locked == {fails}) reach_error(); }}\n"
    cases = "".join(f"case {n}: f{n}(); break;\n" for n in range(size))
    return f"{text}int main(void) {{ for (;;) switch (input()) {{\n{cases}}} }}\n"


FAMILIES: list[tuple[Callable[[int], str], str]] = [
    (lines, "true"),
    (functions, "true"),
    (path_length, "false"),
    (targets, "false"),
]


def measure(binary: str, program: Path, expected: str) -> tuple[float, int]:
    """The CPU seconds and peak megabytes of a run that settles every target."""
    command = [binary, "verify", "--jobs=1", "--timeout=60", "--format=json", str(program)]
    with tempfile.TemporaryFile() as output:
        _, _, usage = os.wait4(subprocess.Popen(command, stdout=output).pid, 0)
        output.seek(0)
        result = json.loads(output.readlines()[-1])
    is_settled = all(target["verdict"] != "unknown" for target in result.get("targets", []))
    if result.get("verdict") != expected or not is_settled:
        print(f"{program.name} was not settled as {expected}")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss // 1024


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary")
    parser.add_argument("--size", type=int, default=5000, help="of the smaller programs")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        for family, expected in FAMILIES:
            cells = []
            for size in (arguments.size, 10 * arguments.size):
                program = Path(folder, f"{family.__name__}_{size}.c")
                program.write_text(PRELUDE + family(size))
                seconds, megabytes = measure(arguments.binary, program, expected)
                cells.append(f"{size:7}: {seconds:6.2f} s {megabytes:5} MB")
            print(f"{family.__name__:12}", *cells, flush=True)


if __name__ == "__main__":
    main()
