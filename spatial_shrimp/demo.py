"""Run every tool on the sample data, chained as a user would chain them, and index the results."""

import importlib.util
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from spatial_shrimp.frame.call import current
from spatial_shrimp.frame.job import Job
from spatial_shrimp.frame.public import public
from spatial_shrimp.frame.runner import run
from spatial_shrimp.frame.samples import example_settings
from spatial_shrimp.frame.summary import REPORT
from spatial_shrimp.frame.tool import Group, Headline, Output, Tool
from spatial_shrimp.frame.watch import Watcher
from spatial_shrimp.report.page import fill_template
from spatial_shrimp.result import Result
from spatial_shrimp.tools import all_tools, get_tool, one_line

_EXTRA_MODULES = {"bayes": ("numpyro", "arviz")}
_FIRST_HEADING = "Start here"
_FIRST_FIGURE = "figure-1.png"


class _Within(Watcher):
    """Shows one tool's progress as a step of the demo's. Its warnings are in its report."""

    def __init__(self, advance: Callable[[float], None]) -> None:
        self._advance = advance

    def progress(self, step: str, share: float) -> None:
        self._advance(share)


@dataclass(frozen=True)
class _Demo(Result):
    cards: dict[str, list[dict[str, Any]]]
    """For each heading of the index, a picture and a sentence from each run."""
    warnings: tuple[str, ...] = ()

    def records(self) -> list[dict[str, Any]]:
        cards = [it for name, own in self.cards.items() if name != _FIRST_HEADING for it in own]
        ran = [it for it in cards if "answer" in it]
        return [{"tool": it["name"], "report": f"{it['folder']}/{REPORT}"} for it in ran]


@public(())
def _run_all() -> _Demo:
    job = current()
    assert isinstance(job, Job)
    assess = get_tool("assess")
    leases = replace(assess, title="Oyster leases on a patchy flat", example=assess.first_example)
    runs = [(_FIRST_HEADING, leases, "leases")]
    runs += [(tool.group.value, tool, tool.name) for tool in all_tools()]
    cards: dict[str, list[dict[str, Any]]] = {}
    for done, (heading, tool, folder) in enumerate(runs, 1):
        advance = job.step(tool.title, until=done / len(runs))
        card: dict[str, Any] = {
            "name": tool.name,
            "title": tool.title,
            "summary": one_line(tool.name),
        }
        if all(map(importlib.util.find_spec, _EXTRA_MODULES.get(tool.extra, ()))):
            summary = run(tool, example_settings(tool, job.out), job.out / folder, _Within(advance))
            card |= {"folder": folder, "answer": summary["answer"]}
            card["picture"] = _FIRST_FIGURE in summary["files"] and f"{folder}/{_FIRST_FIGURE}"
        else:
            card["left_out"] = f"Left out {tool.name}, which needs the '{tool.extra}' extra."
            job.warn(card["left_out"])
        cards.setdefault(heading, []).append(card)
    return _Demo(cards)


def _write(demo: _Demo, job: Job) -> None:
    page = fill_template("index.html", title="Demo", groups=demo.cards)
    job.output("index.html").write_text(page, encoding="utf-8")


DEMO = Tool(
    name="demo",
    title="Demo",
    group=Group.PLAN,
    help="Each tool writes to a folder of its own name.",
    function=_run_all,
    answer=lambda demo: (
        f"Ran {len(demo.records())} tools on synthetic sample data. Open index.html to see them."
    ),
    write=_write,
    report=lambda demo, page: page.table(demo.records()),
    plot=lambda demo, ax: None,
    outputs=(Output("index", "index.html", "A picture and a sentence for each tool"),),
    headlines=(Headline("tool", "Tool", text=True), Headline("report", "Report", text=True)),
)
