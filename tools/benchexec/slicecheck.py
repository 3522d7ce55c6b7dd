"""The BenchExec tool-info module for slicecheck."""

import json
from collections.abc import Sequence
from typing import Any

from benchexec.result import (
    RESULT_ERROR,
    RESULT_FALSE_REACH,
    RESULT_TIMEOUT,
    RESULT_TRUE_PROP,
    RESULT_UNKNOWN,
)
from benchexec.tools.sv_benchmarks_util import ILP32, LP64, get_data_model_from_task
from benchexec.tools.template import BaseTool2, ToolNotFoundException

BYTES_PER_MB = 1 << 20


class Tool(BaseTool2):
    """slicecheck, a verifier for C programs: CEGAR with refinement selection."""

    REQUIRED_PATHS = ("bin", "lib")

    def name(self) -> str:
        return "slicecheck"

    def executable(self, tool_locator: BaseTool2.ToolLocator) -> str:
        try:
            return tool_locator.find_executable("slicecheck", subdir="bin")
        except ToolNotFoundException:
            # A build in a checkout has no `bin`.
            return tool_locator.find_executable("slicecheck")

    def version(self, executable: str) -> str:
        return self._version_from_tool(executable, line_prefix="slicecheck")

    def program_files(self, executable: str) -> list[str]:
        return self._program_files_from_executable(executable, self.REQUIRED_PATHS, parent_dir=True)

    def cmdline(
        self,
        executable: str,
        options: list[str],
        task: BaseTool2.Task,
        rlimits: BaseTool2.ResourceLimits,
    ) -> list[str]:
        defaults = {
            "--config": "svcomp",
            "--format": "json",
            "--property": task.property_file,
            "--data-model": get_data_model_from_task(task, {ILP32: "ILP32", LP64: "LP64"}),
            "--timeout": rlimits.cputime,
            "--memory": rlimits.memory and max(1, rlimits.memory // BYTES_PER_MB),
            "--jobs": rlimits.cpu_cores,
        }
        given = {option.partition("=")[0] for option in options}
        added = [f"{flag}={it}" for flag, it in defaults.items() if it and flag not in given]
        return [executable, "verify", *added, *options, "--", *task.input_files]

    def determine_result(self, run: BaseTool2.Run) -> str:
        answer = last_result(run.output)
        if answer.get("verdict") == "true":
            return RESULT_TRUE_PROP
        if answer.get("verdict") == "false":
            return RESULT_FALSE_REACH
        if answer.get("reason") == "time limit reached":
            return RESULT_TIMEOUT
        return RESULT_UNKNOWN if answer else RESULT_ERROR

    def get_value_from_output(self, output: BaseTool2.RunOutput, identifier: str) -> str | None:
        """A column can show any field of the result, such as `refinements` or `reason`."""
        value = last_result(output).get(identifier)
        return None if value is None else str(value)


def last_result(output: Sequence[str]) -> dict[str, Any]:
    for line in reversed(output):
        if line.startswith('{"event":"result"'):
            try:
                return json.loads(line)
            except json.JSONDecodeError:
                break  # The process was killed while it printed.
    return {}
