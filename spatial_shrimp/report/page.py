"""The report: one HTML file that opens offline. All text is escaped; none is markup."""

import base64
import re
from collections.abc import Callable, Container, Iterable, Mapping
from concurrent.futures import Future
from pathlib import Path
from typing import TYPE_CHECKING, Any

from spatial_shrimp.report.words import MISSING, cell

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MAX_TABLE_ROWS = 400

_NUMERIC = re.compile(rf"[-+−<>±{MISSING}]?\s?(\d.{{0,40}})?$")


def fill_template(name: str, /, **values: Any) -> str:
    import jinja2  # A run with no report does without it.

    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("spatial_shrimp.report"),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    return templates.get_template(name).render(**values)


class Page:
    """The answer, notes and warnings, then whatever is added in order, then settings and sources.

    The answer and the first figure also stand for the tool on the demo's index page.
    """

    def __init__(self, title: str) -> None:
        self.title = title
        self.headline = ""
        self._blocks: list[dict[str, Any]] = []
        self._pictures: dict[str, tuple[str, Future[bytes]]] = {}

    def answer(self, sentence: str) -> None:
        """What the user came to learn, in a sentence or two."""
        self.headline = sentence

    def section(self, title: str) -> None:
        self._blocks.append({"kind": "section", "text": title})

    def text(self, paragraph: str) -> None:
        self._blocks.append({"kind": "text", "text": paragraph})

    def aside(self, paragraph: str) -> None:
        """A caveat that should stand out, such as that a curve is our reconstruction."""
        self._blocks.append({"kind": "aside", "text": paragraph})

    def bullets(self, items: Iterable[str]) -> None:
        self._blocks.append({"kind": "bullets", "lines": list(items)})

    def table(self, rows: Any, caption: str = "") -> None:
        """A DataFrame, or dicts whose keys are the headings. Give text to choose a format."""
        records = rows.to_dict("records") if hasattr(rows, "to_dict") else list(rows)
        if len(records) > MAX_TABLE_ROWS:
            caption += f" The first {MAX_TABLE_ROWS} of {len(records):,} rows are shown."
        headings = list(dict.fromkeys(key for record in records for key in record))
        body = [[cell(it.get(key)) for key in headings] for it in records[:MAX_TABLE_ROWS]]
        numeric = [all(_NUMERIC.match(row[i]) for row in body) for i in range(len(headings))]
        self._blocks.append(
            {"kind": "table", "head": headings, "body": body, "numeric": numeric, "text": caption}
        )

    def figure(self, figure: "Figure", caption: str) -> None:
        """Show a figure, and keep it as a file for print."""
        from spatial_shrimp.report.pictures import as_png

        name = f"figure-{len(self._pictures) + 1}.png"
        self._pictures[name] = caption.partition(". ")[0].rstrip("."), as_png(figure)
        width = round(figure.get_figwidth() * 100)
        self._blocks.append({"kind": "figure", "name": name, "width": width, "text": caption})

    @property
    def pictures(self) -> dict[str, tuple[str, bytes]]:
        """The figures as files for print, each with its title."""
        return {name: (title, png.result()) for name, (title, png) in self._pictures.items()}

    def render(
        self,
        summary: Mapping[str, Any],
        source: str,
        spell: Callable[[str], str],
        path_settings: Container[str] = (),
    ) -> str:
        automatic = summary["automatic"]
        settings = [
            {
                "name": name,
                "value": _setting(value, name in path_settings, 6 if name in automatic else 10),
                "automatic": name in automatic,
            }
            for name, value in summary["settings"].items()
            if value is not False and value not in (None, [], {})
        ]
        inputs = [(Path(it["path"]).name, it["sha256"]) for it in summary["inputs"].values()]
        return fill_template(
            "report.html",
            title=self.title,
            blocks=[_spelled(block, spell) for block in self._blocks],
            pictures={
                name: base64.b64encode(png).decode() for name, (_, png) in self.pictures.items()
            },
            summary=summary,
            settings=settings,
            inputs=inputs,
            source=source,
        )


def _spelled(block: dict[str, Any], spell: Callable[[str], str]) -> dict[str, Any]:
    lines = [spell(line) for line in block.get("lines", ())]
    return {**block, "text": spell(block.get("text", "")), "lines": lines}


def _setting(value: Any, is_path: bool, figures: int) -> str:
    if isinstance(value, dict):
        inner = {key: _setting(item, is_path, figures) for key, item in value.items()}
        return "; ".join(
            f"{key} = ({text})" if isinstance(value[key], dict) else f"{key} = {text}"
            for key, text in inner.items()
        )
    if isinstance(value, list):
        return ", ".join(_setting(item, is_path, figures) for item in value)
    if isinstance(value, float):
        return f"{float(f'{value:.{figures}g}'):.10g}"
    # A report is handed on, and the sender's folders are no business of its readers.
    return Path(value).name if is_path and isinstance(value, str) else cell(value)
