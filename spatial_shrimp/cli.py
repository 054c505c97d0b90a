"""The `spatial-shrimp` command, built from the tools' declarations."""

import atexit
import gc
import io
import signal
import sys
import textwrap
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

import click

from spatial_shrimp import tools
from spatial_shrimp.errors import InputError, suggest
from spatial_shrimp.frame import options as kinds
from spatial_shrimp.frame.rerun import saved_settings
from spatial_shrimp.frame.summary import REPORT, read_summary, to_json
from spatial_shrimp.frame.tool import Tool
from spatial_shrimp.frame.watch import choose_watcher, emit
from spatial_shrimp.report.words import text_table
from spatial_shrimp.version import __version__

BAD_INPUT = 2
CANCELLED = 130


@dataclass(frozen=True)
class _How:
    """Where a run's results go, and how they are shown."""

    out: Path
    as_json: bool
    no_report: bool
    events: bool


class _Commands(click.Group):
    """Imports only the tool that is asked for, which keeps start-up short."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return [*tools.tool_names(), *self.commands]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command:
        if cmd_name not in self.list_commands(ctx):
            ctx.fail(f"There is no tool '{cmd_name}'. {suggest(cmd_name, self.list_commands(ctx))}")
        return self.commands.get(cmd_name) or _command(tools.get_tool(cmd_name))

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Tools"):
            formatter.write_dl([(name, tools.one_line(name)) for name in tools.tool_names()])
        with formatter.section("Other commands"):
            rows = [(name, it.get_short_help_str(200)) for name, it in self.commands.items()]
            formatter.write_dl(rows)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="spatial-shrimp")
def command() -> None:
    """Maps, abundance estimates and forecasts from shrimp surveys.

    Each tool writes report.html, summary.json and its layers and tables to --out.
    """


def _output_options() -> list[click.Parameter]:
    return [
        click.Option(
            ["--out"], type=Path, metavar="DIR", required=True, help="The folder for the results."
        ),
        click.Option(["--json", "as_json"], is_flag=True, help="Print the summary, as JSON."),
        click.Option(["--no-report"], is_flag=True, help="Skip the report, which is quicker."),
        # Progress, warnings and errors as JSON lines on standard error, for the QGIS plugin.
        click.Option(["--events"], is_flag=True, hidden=True),
    ]


def _command(tool: Tool) -> click.Command:
    def callback(**given: Any) -> None:
        how = _How(**{it.name: given.pop(it.name) for it in fields(_How)})
        _guarded(lambda: _run(tool, given, how), how.events)

    own = [_click_option(option) for option in tool.all_options]
    return click.Command(
        tool.name,
        callback=callback,
        params=[*own[: len(tool.options)], *_output_options(), *own[len(tool.options) :]],
        help=f"{tools.one_line(tool.name)}\n\n{tool.help}",
    )


def _click_option(option: kinds.Option) -> click.Option:
    """Click only collects the words: the declaration checks them, as it does for `rerun`."""
    if isinstance(option, kinds.Flag):
        return click.Option([option.flag, option.name], is_flag=True, help=option.help)
    notes = [getattr(option, "unit", ""), "required" if option.required else ""]
    notes.append("" if option.default is None else f"default: {option.default}")
    note = "; ".join(filter(None, notes))
    return click.Option(
        [option.flag, option.name],
        multiple=option.repeatable,
        metavar="|".join(option.choices) if isinstance(option, kinds.Choice) else option.metavar,
        help=option.description + (f"  [{note}]" if note else ""),
    )


@command.command(params=_output_options())
@click.argument("summary", type=Path)
@click.option("--changed-inputs", is_flag=True, help="Go on even if an input has been edited.")
def rerun(summary: Path, changed_inputs: bool, **how: Any) -> None:
    """Repeat a run from its summary.json."""

    def repeat() -> None:
        saved = read_summary(summary)
        folder = (summary if summary.is_dir() else summary.parent).absolute()
        tool = _find(saved["tool"])
        _run(tool, saved_settings(tool, saved, folder, changed_inputs=changed_inputs), _How(**how))

    _guarded(repeat, how["events"])


@command.command(params=_output_options())
def demo(**how: Any) -> None:
    """Run every tool on the sample data, and write an index.html."""
    _guarded(lambda: _run(_find("demo"), {}, _How(**how)), how["events"])


def _find(name: str) -> Tool:
    if name != "demo":
        return tools.get_tool(name)
    from spatial_shrimp.demo import DEMO

    return DEMO


def _run(tool: Tool, given: Mapping[str, Any], how: _How) -> None:
    from spatial_shrimp.frame.runner import run  # Not needed for --help.

    summary = run(tool, given, how.out, choose_watcher(how.events), no_report=how.no_report)
    if how.as_json:
        click.echo(to_json(summary), nl=False)
        return
    columns = {headline.name: headline.label for headline in tool.headlines}
    click.echo(textwrap.fill(summary["answer"], 100) + "\n")
    if summary["notes"]:
        click.echo("\n".join(textwrap.fill(note, 100) for note in summary["notes"]) + "\n")
    click.echo(text_table(summary["results"], columns))
    page = "index.html" if "index.html" in summary["files"] else REPORT
    click.echo(f"\nResults: {how.out}" if how.no_report else f"\nReport: {how.out / page}")


def _guarded(work: Callable[[], None], events: bool) -> None:
    """Turn what a user can cause into a plain message and an exit code."""
    try:
        work()
        return
    except InputError as error:
        message, code = str(error), BAD_INPUT
    except MemoryError:
        message, code = "There is not enough memory. Try larger cells or fewer runs.", BAD_INPUT
    except KeyboardInterrupt:
        message, code = "Stopped. Earlier results are unchanged.", CANCELLED
    if events:
        emit(error=message)
    else:
        click.echo(f"Error: {message}", err=True)
    sys.exit(code)


def main() -> None:
    # Our libraries make so many objects as they load that sweeping them, then and at exit, would
    # take a fifth of a short run.
    gc.set_threshold(700_000)
    atexit.register(gc.freeze)
    # A polite kill tidies up as Ctrl-C does.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # An old console cannot show λ.
    command(prog_name="spatial-shrimp")
