"""Where to count: the sites of a survey."""

from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from spatial_shrimp.beds.model.design import Design, allocate, make_design
from spatial_shrimp.beds.read.outlines import BED, TRACK, read_ground
from spatial_shrimp.errors import InputError
from spatial_shrimp.frame.call import Call, current
from spatial_shrimp.frame.chain import earlier_warnings
from spatial_shrimp.frame.options import Choice, Column, File, Integer, Number, Text
from spatial_shrimp.frame.public import public
from spatial_shrimp.frame.standard import SEED, WHERE, WORK_CRS
from spatial_shrimp.frame.summary import SUMMARY, read_summary
from spatial_shrimp.io.samples.where import Where
from spatial_shrimp.result import Result
from spatial_shrimp.spatial.grts import MAX_SITES, METHODS

USUAL_SITES = 100


class _Allocation(Text):
    """In Python it may be a dict of each stratum's number of sites."""

    def parse(self, value: Any) -> str:
        if isinstance(value, dict):
            value = [f"{name}={number}" for name, number in value.items()]
        return super().parse(value)


OPTIONS = (
    BED,
    Integer("sites", "Sites", "How many to count.", minimum=1, maximum=MAX_SITES),
    Integer(
        "spares",
        "Spare sites",
        "To use in order, in place of sites that cannot be reached.",
        minimum=0,
        maximum=MAX_SITES,
    ),
    Choice(
        "method",
        "Method",
        "grts is spatially balanced; random is a simple random sample.",
        choices=METHODS,
    ),
    Column(
        "strata",
        "Strata",
        "The bed's column that names its strata. Each gets its own sites.",
        of="bed",
        advanced=True,
    ),
    _Allocation(
        "allocation",
        "Sites in each stratum",
        "proportional (to area), equal, or numbers such as dense=60,sparse=40.",
        advanced=True,
    ),
    Number(
        "min_spacing",
        "Least spacing",
        "No two sites lie closer than this.",
        minimum=0.01,
        unit="m",
        advanced=True,
    ),
    File(
        "effort",
        "Take the number of sites from",
        "The output folder of the effort tool, or its summary.json.",
        extensions=("json",),
        folder_too=True,
        advanced=True,
    ),
    replace(SEED, default=None),
    TRACK,
    WHERE,
    WORK_CRS,
)


@public(OPTIONS)
def design_survey(
    bed: Any,
    *,
    sites: int = USUAL_SITES,
    spares: int = 0,
    method: str = "grts",
    strata: str | None = None,
    allocation: str | dict[str, int] = "proportional",
    min_spacing: float | None = None,
    effort: Any = None,
    seed: int = 1,
    **shared: Any,
) -> Design:
    """Choose survey sites in a bed, so that every point of a stratum is equally likely.

    Parameters
    ----------
    bed
        The result of `make_bed`, or anything that it takes.
    sites
        How many sites to count.
    spares
        How many more to list, for use in place of sites that cannot be reached. More spares
        never move the earlier sites.
    method
        With "grts" (generalised random tessellation stratified), the sites up to any place in
        the order are spread over the whole bed. "random" is a simple random sample.
    strata
        The bed's column that names its strata.
    allocation
        How the strata share the sites: "proportional" to their areas, "equal", or each one's
        number, as in ``{"dense": 60, "sparse": 40}``.
    min_spacing
        The least distance between two sites, in metres.
    effort
        The result or the output folder of the effort tool, whose number of sites is then used.
    seed
        The same seed gives the same sites.

    Examples
    --------
    >>> import spatial_shrimp as shrimp
    >>> walk = shrimp.sample_folder() / "idaho_flats/walk.gpx"
    >>> shrimp.design_survey(walk, track=2014, sites=60, spares=5).n_sites
    60
    """
    call, where = current(), Where(shared.get("where"))
    call.step("Choosing the sites")
    ground = read_ground(call, bed, where, strata=strata)
    where.check()
    layers = ground.strata.get(None, {})
    wanted = sites if effort is None else _sites_from_effort(call, effort)
    if layers:
        counts = allocate(wanted, {name: it.area for name, it in layers.items()}, str(allocation))
    elif allocation == "proportional":
        counts = np.array([wanted])
    else:
        raise InputError("`allocation` needs `strata`: the bed's column that names them.")
    if (total := int(counts.sum())) != wanted and effort is not None:
        raise InputError(f"`allocation` adds up to {total:,} sites, but `effort` gives {wanted:,}.")
    if sites not in (total, USUAL_SITES):
        other = "`allocation`" if effort is None else "`effort`"
        raise InputError(f"`sites` is {sites:,}, but {other} gives {total:,}. Leave out `sites`.")
    return make_design(
        ground.beds[None], layers, counts, spares, method=method, min_spacing=min_spacing, seed=seed
    )


def _sites_from_effort(call: Call, effort: Any) -> int:
    tool, records = None, []
    if isinstance(effort, Result):
        tool, records = effort.tool, effort.records()
    elif isinstance(effort, str | PathLike):
        path = Path(effort)
        summary = read_summary(path)
        call.track("effort", path / SUMMARY if path.is_dir() else path)
        tool, records = summary["tool"], summary["results"]
        effort = path if path.is_dir() else path.parent
    first = records[0] if tool == "effort" and records else None
    count = first.get("n_sites") if isinstance(first, dict) else None
    if not isinstance(count, int) or not 0 < count <= MAX_SITES:
        raise InputError(
            "`effort` must be a result of the effort tool that gives a number of sites."
        )
    call.warn(*earlier_warnings(effort))
    call.note(f"The number of sites, {count:,}, is the answer of the effort tool.")
    return count
