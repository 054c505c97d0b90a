"""Run a tool: check its settings, let it work, then publish its files with a summary and report."""

import errno
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from spatial_shrimp.errors import InputError
from spatial_shrimp.frame.folder import OutputFolder
from spatial_shrimp.frame.job import Job
from spatial_shrimp.frame.summary import FORMAT, REPORT, SUMMARY, plain, to_json
from spatial_shrimp.frame.tool import Tool
from spatial_shrimp.frame.watch import Watcher
from spatial_shrimp.version import __version__

_DISK_ADVICE = {
    errno.ENOSPC: "Free some space",
    errno.EDQUOT: "Free some space",
    errno.EACCES: "Check the folder's permissions",
    errno.EROFS: "Check the folder's permissions",
}


def run(
    tool: Tool, given: Mapping[str, Any], out: Path, watcher: Watcher | None = None
) -> dict[str, Any]:
    """Run `tool` into the folder `out`, and return the summary."""
    watcher = watcher or Watcher()
    try:
        settings = tool.settle(given)
        with OutputFolder(out) as folder:
            job = Job(tool, settings, folder, watcher)
            # Better to hear of a file in the way now than after an hour's work.
            for name in (SUMMARY, REPORT, *(it.file for it in tool.outputs if not it.optional)):
                folder.check(name)
            tool.run(job)
            _warn_of_old_overviews(job)
            finishing = job.step("Saving", until=1.0)
            summary = _summarise(job, folder.fingerprints())
            html = job.report.render(summary, tool.source)
            folder.stage(REPORT).write_text(html, encoding="utf-8", errors="replace")
            folder.stage(SUMMARY).write_text(to_json(summary), encoding="utf-8")
            folder.commit()
            finishing(1.0)
    except OSError as error:
        advice = _DISK_ADVICE.get(error.errno or 0, "Check the disk and the folder")
        # Our own writers say what failed, and their path is only that of the work folder.
        reason = error.strerror if error.errno == errno.EIO else error
        raise InputError(
            f"Could not write the results to {out}: {reason}. {advice}, or choose another --out. "
            "Earlier results there are unchanged."
        ) from error
    finally:
        watcher.close()
    return summary


def _warn_of_old_overviews(job: Job) -> None:
    """They are the user's files, so they stay, but a GIS would draw the old map from them."""
    for name in job.legends:
        if (job.out / f"{name}.ovr").exists():
            job.warn(f"Delete {name}.ovr: it holds the earlier map, which a GIS will still show.")


def _summarise(job: Job, fingerprints: Mapping[str, str]) -> dict[str, Any]:
    files = {
        name: {**job.legends.get(name, {}), "fingerprint": fingerprint}
        for name, fingerprint in fingerprints.items()
    }
    summary: dict[str, Any] = plain(
        {
            "format": FORMAT,
            "tool": job.tool.name,
            "version": __version__,
            "answer": job.report.headline,
            "settings": {**job.settings, **job.automatic},
            "automatic": list(job.automatic),
            "inputs": job.inputs,
            "warnings": job.warnings,
            "results": job.results,
            "files": files,
        }
    )
    return summary
