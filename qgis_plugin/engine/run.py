"""Running one tool: events become progress and messages, and the summary is the result."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from .bundle import Declaration
from .child import run_program
from .errors import Cancelled, Problem
from .feedback import Feedback

SUMMARY = "summary.json"
REPORT = "report.html"


class Crash(Problem):
    """The engine ended with no message of its own. `details` is all that it printed."""

    def __init__(self, code: int, printed: Sequence[str]) -> None:
        self.details = "\n".join(printed)
        cause = "It may have run out of memory" if code < 0 or not printed else printed[-1]
        super().__init__(
            f"The engine stopped unexpectedly (exit code {code}). {cause.rstrip('.')}. Earlier "
            "results are unchanged. The details are in View > Panels > Log Messages."
        )


def run_tool(
    python: Path, tool: Declaration, arguments: Sequence[str], out: Path, feedback: Feedback
) -> dict[str, Any]:
    listener = _Listener(tool, feedback)
    words = ["-m", "spatial_shrimp", tool["name"], *arguments, f"--out={out}", "--events"]
    earlier = read_summary(out)
    try:
        code = run_program(python, words, listener.hear, feedback.isCanceled)
    except Cancelled:
        if read_summary(out) in (earlier, {}):
            raise Cancelled("Cancelled. Earlier results are unchanged.") from None
        code = 0  # Too late: the new results are already in place.
    if code and listener.error:
        raise Problem(listener.error)
    if code:
        raise Crash(code, listener.printed)
    summary = read_summary(out)
    if not summary:
        raise Problem(f"The engine left no readable {SUMMARY} in {out}. Run the tool again.")
    return summary


def read_summary(out: Path) -> dict[str, Any]:
    """Empty if the folder holds no results."""
    try:
        summary = json.loads((out / SUMMARY).read_bytes())
    except (OSError, ValueError):
        return {}
    ours = isinstance(summary, dict) and isinstance(summary.get("files"), dict)
    return summary if ours and "tool" in summary else {}


def headline_values(tool: Declaration, results: Sequence[Mapping[str, Any]]) -> dict[str, Any]:
    """Each headline from the last record that has it. A blank there stays blank."""
    values = {}
    for name in (headline["name"] for headline in tool["headlines"]):
        values[name.upper()] = next((it[name] for it in reversed(results) if name in it), None)
    return values


def named(option: Declaration) -> str:
    return f"“{option['label']}” ({option['name'].upper()})"


def in_dialog_words(message: str, tool: Declaration) -> str:
    """The engine names options as a shell does; here they have labels and capitals."""
    options = [*tool["options"], *tool["reading_options"]]
    names = {it["flag"]: named(it) for it in options}
    flag = r"(?<![^\s(`])--[a-z][a-z0-9-]*(?!\w|\.\w)"
    capitals = {it["flag"]: it["name"].upper() for it in options}
    # The label is said once. After that the capitals will do.
    return re.sub(flag, lambda it: names.pop(it[0], "") or capitals.get(it[0], it[0]), message)


class _Listener:
    def __init__(self, tool: Declaration, feedback: Feedback) -> None:
        self.error = ""
        self.printed: list[str] = []
        self._tool = tool
        self._feedback = feedback
        self._step = ""

    def hear(self, line: str) -> None:
        try:
            event = json.loads(line) if line.startswith("{") else {}
        except ValueError:
            event = {}
        if "progress" in event:
            if event["step"] != self._step:
                self._step = event["step"]
                self._feedback.setProgressText(self._step)
            self._feedback.setProgress(100 * event["progress"])
        elif "warning" in event:
            self._feedback.pushWarning(in_dialog_words(event["warning"], self._tool))
        elif "error" in event:
            self.error = in_dialog_words(event["error"], self._tool)
        elif line:
            self.printed.append(line)
