"""Run a tool: call its function, then publish the result's files with a summary and a report."""

import copy
import errno
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from typing import Any

from spatial_shrimp.errors import InputError
from spatial_shrimp.frame.call import Origin
from spatial_shrimp.frame.folder import OutputFolder
from spatial_shrimp.frame.job import Job
from spatial_shrimp.frame.options import File
from spatial_shrimp.frame.public import HOST
from spatial_shrimp.frame.summary import FORMAT, REPORT, SUMMARY, plain, seen_from, to_json
from spatial_shrimp.frame.tool import Tool
from spatial_shrimp.frame.watch import Spelling, Watcher
from spatial_shrimp.result import Result
from spatial_shrimp.version import __version__

_DISK_ADVICE = {
    errno.ENOSPC: "Free some space",
    errno.EDQUOT: "Free some space",
    errno.EACCES: "Check the folder's permissions",
    errno.EROFS: "Check the folder's permissions",
}


def run(
    tool: Tool,
    given: Mapping[str, Any],
    out: Path,
    watcher: Watcher | None = None,
    *,
    no_report: bool = False,
    in_python: bool = False,
) -> dict[str, Any]:
    """Run `tool` into the folder `out`, and return the summary.

    Errors name flags, or arguments if the caller is `in_python`. A summary always names flags.
    """
    spell = tool.spell_for_run if in_python else tool.spell
    watcher = Spelling(watcher or Watcher(), tool.spell)
    try:
        settings = tool.settle(given)
        with _job(tool, out, watcher) as (job, folder):
            for value in settings.values():
                for path in value if isinstance(value, list) else [value]:
                    if isinstance(path, Path):
                        folder.protect(path)
            # Better to hear of a file in the way now than after an hour's work.
            always = [it.file for it in tool.outputs if not it.optional]
            for name in (SUMMARY, *([] if no_report else [REPORT]), *always):
                folder.check(name)
            _write(job, _call(job, settings), no_report)
            return _publish(job, folder, no_report)
    except InputError as error:
        raise InputError(spell(str(error))).with_traceback(error.__traceback__) from None
    finally:
        watcher.close()


def save(
    tool: Tool, result: Result, out: str | PathLike[str], *, no_report: bool = False
) -> dict[str, Any]:
    """Write a result that a function has already returned, as its tool would."""
    if not isinstance(out, str | PathLike):
        raise InputError(f"Give the path of a folder to save to, not {type(out).__name__}.")
    with _job(tool, Path(out), Watcher()) as (job, folder):
        job.origin = copy.deepcopy(vars(result).get("_origin") or Origin(in_memory=["result"]))
        job.settings = job.origin.settings
        job.warn(*result.warnings)
        _write(job, result, no_report)
        return _publish(job, folder, no_report)


@contextmanager
def _job(tool: Tool, out: Path, watcher: Watcher) -> Iterator[tuple[Job, OutputFolder]]:
    try:
        with OutputFolder(out) as folder:
            yield Job(tool, folder, watcher), folder
    except OSError as error:
        advice = _DISK_ADVICE.get(error.errno or 0, "Check the disk and the folder")
        # Our own writers say what failed, and their path is only that of the work folder.
        reason = error.strerror if error.errno == errno.EIO else error
        raise InputError(
            f"Could not write the results to {out}: {reason}. {advice}, or choose another output "
            "folder. Earlier results there are unchanged."
        ) from error


def _call(job: Job, settings: Mapping[str, Any]) -> Result:
    token = HOST.set(job)
    try:
        return job.tool.function(**{it.keyword: settings[it.name] for it in job.options})
    finally:
        HOST.reset(token)


def _write(job: Job, result: Result, no_report: bool) -> None:
    job.start_writing()
    job.results += result.records()
    job.report.answer(job.tool.answer(result))
    job.step("Writing the results", until=0.72)
    job.tool.write(result, job)
    if not no_report:
        from spatial_shrimp.report.figures import styled

        job.step("Drawing the report", until=0.98)
        with styled():
            job.tool.report(result, job.report)
        for name, (title, picture) in job.report.pictures.items():
            job.attach(name, title).write_bytes(picture)


def _publish(job: Job, folder: OutputFolder, no_report: bool) -> dict[str, Any]:
    job.protect_inputs()
    _warn_of_old_overviews(job)
    _save_styles(job, folder)
    finishing = job.step("Saving", until=1.0)
    summary = _summarise(job, folder.fingerprints())
    if not no_report:
        paths = {it.name for it in job.options if isinstance(it, File)}
        html = job.report.render(summary, job.tool.source, job.tool.spell, paths)
        folder.stage(REPORT).write_text(html, encoding="utf-8", errors="replace")
    folder.stage(SUMMARY).write_text(to_json(summary), encoding="utf-8")
    folder.commit()
    finishing(1.0)
    return summary


def _save_styles(job: Job, folder: OutputFolder) -> None:
    """So that QGIS draws each map properly, however it is opened."""
    for output in job.tool.outputs:
        # A raster always gets one, or QGIS would mix its first three bands as colours.
        if not (output.style or output.kind == "raster") or output.file not in job.legends:
            continue
        path = folder.stage(output.file)
        legend = {"style": output.style or "ramp", "by": output.by, **job.legends[output.file]}
        if output.kind == "vector":
            from spatial_shrimp.io.styles.vectors import add_styles

            add_styles(path, legend)
        elif folder.is_free(name := path.with_suffix(".qml").name):
            # Otherwise the user has saved a style of her own there, which stays.
            from spatial_shrimp.io.styles.rasters import raster_style

            style = job.attach(name, f"The QGIS style of {output.file}")
            style.write_text(raster_style(path, legend), encoding="utf-8")


def _warn_of_old_overviews(job: Job) -> None:
    """They are the user's files, so they stay, but a GIS would draw the old map from them."""
    for name in job.legends:
        if (job.out / f"{name}.ovr").exists():
            job.warn(f"Delete {name}.ovr: it holds the earlier map, which a GIS will still show.")


def _summarise(job: Job, fingerprints: Mapping[str, str]) -> dict[str, Any]:
    origin, spell = job.origin, job.tool.spell
    files = {
        name: {**job.legends.get(name, {}), "fingerprint": fingerprint}
        for name, fingerprint in fingerprints.items()
    }
    summary: dict[str, Any] = plain(
        {
            "format": FORMAT,
            "tool": job.tool.name,
            "version": __version__,
            "answer": spell(job.report.headline),
            "settings": {**origin.settings, **origin.automatic},
            "automatic": list(origin.automatic),
            "inputs": {name: seen_from(it, job.out) for name, it in origin.inputs.items()},
            "in_memory": origin.in_memory,
            "notes": [spell(it) for it in origin.notes],
            "warnings": [spell(it) for it in job.warnings],
            "results": job.results,
            "files": files,
        }
    )
    return summary
