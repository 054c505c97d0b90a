"""Run every tool on the sample data, chained as a user would chain them, and index the results."""

import importlib.util
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from spatial_shrimp.frame.job import Job
from spatial_shrimp.frame.runner import run
from spatial_shrimp.frame.samples import example_settings
from spatial_shrimp.frame.summary import REPORT
from spatial_shrimp.frame.tool import Group, Headline, Output, Tool
from spatial_shrimp.frame.watch import Watcher
from spatial_shrimp.report.page import TEMPLATES
from spatial_shrimp.tools import all_tools, one_line

_EXTRA_MODULES = {"bayes": ("numpyro", "arviz")}


class _Within(Watcher):
    """Shows one tool's progress as a step of the demo's. Its warnings are in its report."""

    def __init__(self, advance: Callable[[float], None]) -> None:
        self._advance = advance

    def progress(self, step: str, share: float) -> None:
        self._advance(share)


def _run_all(job: Job) -> None:
    tools = all_tools()
    cards: dict[str, list[dict[str, Any]]] = {group: [] for group in Group}
    for done, tool in enumerate(tools, 1):
        advance = job.step(tool.title, until=done / len(tools))
        card = {"name": tool.name, "title": tool.title, "summary": one_line(tool.name)}
        if all(map(importlib.util.find_spec, _EXTRA_MODULES.get(tool.extra, ()))):
            out = job.out / tool.name
            answer = run(tool, example_settings(tool, job.out), out, _Within(advance))["answer"]
            card |= {"answer": answer, "picture": _first_picture(out / REPORT)}
            job.results.append({"tool": tool.name, "report": f"{tool.name}/{REPORT}"})
        else:
            card["left_out"] = f"Left out {tool.name}, which needs the '{tool.extra}' extra."
            job.warn(card["left_out"])
        cards[tool.group].append(card)
    page = TEMPLATES.get_template("index.html").render(title="Demo", groups=cards)
    job.output("index.html").write_text(page, encoding="utf-8")
    job.report.answer(
        f"Ran {len(job.results)} tools on synthetic sample data. Open index.html to see them all."
    )


def _first_picture(report: Path) -> str:
    found = re.search(r'<img src="(data:[^"]+)"', report.read_text(encoding="utf-8"))
    return found[1] if found else ""


DEMO = Tool(
    name="demo",
    title="Demo",
    group=Group.PLAN,
    help="Each tool writes to a folder of its own name.",
    options=(),
    outputs=(Output("index", "index.html", "A picture and a sentence for each tool"),),
    headlines=(Headline("tool", "Tool", text=True), Headline("report", "Report", text=True)),
    run=_run_all,
)
