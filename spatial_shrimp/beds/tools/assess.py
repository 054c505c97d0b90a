"""Map a bed's density, and estimate its total and each lease's, with intervals that hold."""

import json

from spatial_shrimp.beds.api.assess import assess
from spatial_shrimp.beds.model import packing
from spatial_shrimp.beds.model.abundance import Abundance
from spatial_shrimp.beds.model.series import Series
from spatial_shrimp.beds.read.assessment import FILE
from spatial_shrimp.beds.report.answer import assess_answer
from spatial_shrimp.beds.tools._surfaces import LAYERS, only_latest, write_bands, write_surfaces
from spatial_shrimp.frame.job import Job
from spatial_shrimp.frame.tool import Group, Headline, Output, Tool, on_demand
from spatial_shrimp.io.writers import write_csv, write_layer

# A tool that is given the map alone finds these in each band's tags.
_TAGS = ("unit", "total", "sd", "intercept", "slope", "area_m2")


def write(result: Abundance | Series, job: Job) -> None:
    series = Series.of(result)
    tags = {
        record["group"]: {name: record[name] for name in _TAGS if record[name] is not None}
        for record in series.records()
    }
    surfaces = {group: survey.surface for group, survey in series.surveys.items()}
    write_surfaces(job, "density.tif", surfaces, title="Density", tags=tags)
    _write_errors(series, job)
    write_csv(job.output("totals.csv"), series.table())
    if series.latest.strata:
        write_csv(job.output("strata.csv"), series.stratum_table)
    if series.latest.zone_totals:
        zones = series.zones.fillna({"group": ""})
        write_csv(job.output("zones.csv"), zones.drop(columns="geometry"))
        legend = {"unit": series.latest.surface.unit, "label": "zone", **only_latest(surfaces)}
        write_layer(job.output("zones.gpkg", **legend), zones)
    surveys = [packing.pack(it.assessed()) for it in series.surveys.values()]
    saved = json.dumps({"format": packing.FORMAT, "surveys": surveys}, separators=(",", ":"))
    job.attach(FILE, "The assessment, for later tools").write_text(saved, encoding="utf-8")


def _write_errors(series: Series, job: Job) -> None:
    last, maps = series.latest, series.error_maps()
    grid, unit, threshold = maps[last.group].grid, last.surface.unit, last.threshold
    write_bands(job, "sd.tif", grid, {group: it.sd for group, it in maps.items()}, unit=unit)
    bands = {group: it.band() for group, it in maps.items()}
    for end, file in enumerate(("ci_low.tif", "ci_high.tif")):
        write_bands(job, file, grid, {group: it[end] for group, it in bands.items()}, unit=unit)
    if threshold.applies:
        title = f"Chance of over {threshold}"
        chances = {group: it.chance for group, it in maps.items()}
        write_bands(job, "chance.tif", grid, chances, title=title)
    if series.steps:
        changes = {f"{a} to {b}": series.change_strips(a, b) for a, b in series.steps}
        write_bands(job, "change.tif", last.surface.grid, changes, unit=unit)


TOOL = Tool(
    name="assess",
    title="Assess a bed",
    group=Group.ASSESS,
    help=(
        "Give the bed's outline and the sites, with either a count and the quadrat's area, or a "
        "density. Add cores to turn burrows into shrimp, and leases to get a total for each.\n\n"
        "You get the total with a 95% interval that allows for both the sites and the cores. You "
        "also get maps of the density, of its error, of the chance that it is over a threshold and "
        "of its change between years, and a report to hand on."
    ),
    source=(
        "Bosley, Wainwright and Dumbauld, Application of the extractable lipofuscin aging method "
        "to estimate mortality and population dynamics of the burrowing shrimp, Neotrypaea "
        "californiensis (sections 2.2 and 2.3). Our interval comes from a fitted variogram and "
        "the regression's uncertainty. The design-based variance is that of Stevens and Olsen "
        "(2003)."
    ),
    function=assess,
    answer=assess_answer,
    write=write,
    report=on_demand("spatial_shrimp.beds.report.assess:assess_report"),
    plot=on_demand("spatial_shrimp.beds.plots.assess:plot_abundance"),
    outputs=(
        Output("density_map", "density.tif", "Density", style="ramp"),
        *LAYERS,
        Output("totals", "totals.csv", "Totals"),
        Output("sd_map", "sd.tif", "Standard deviation of the density", style="ramp"),
        Output("low_map", "ci_low.tif", "Low end of the density's 95% interval"),
        Output("high_map", "ci_high.tif", "High end of the density's 95% interval"),
        Output(
            "chance_map",
            "chance.tif",
            "Chance of being over the threshold",
            style="probability",
            optional=True,
        ),
        Output("change_map", "change.tif", "Change in density", style="diverging", optional=True),
        Output("zone_map", "zones.gpkg", "Zones", style="outline", optional=True),
        Output("zone_totals", "zones.csv", "Totals of the zones", optional=True),
        Output("stratum_totals", "strata.csv", "Totals of the strata", optional=True),
    ),
    headlines=(
        Headline("group", "Group", text=True),
        Headline("n_sites", "Sites"),
        Headline("area_m2", "Area (m²)"),
        Headline("total", "Total"),
        Headline("sd", "SD"),
        Headline("ci_low", "95% low"),
        Headline("ci_high", "95% high"),
        Headline("mean_density", "Per m²"),
        Headline("area_above_threshold_m2", "Over threshold (m²)"),
    ),
    example={
        "bed": "{samples}/idaho_flats/walk.gpx",
        "sites": "{samples}/idaho_flats/quadrats.csv",
        "count": "burrows",
        "quadrat_area": 0.25,
        "cores": "{samples}/idaho_flats/cores.csv",
        "core_area": 0.125,
        "by": "year",
    },
    first_example={
        "sites": "{samples}/oyster_flat/counts.csv",
        "samples": "{samples}/oyster_flat/quadrats.csv",
        "cores": "{samples}/oyster_flat/cores.csv",
        "zones": "{samples}/oyster_flat/leases.geojson",
        "bed": "{samples}/oyster_flat/flat.geojson",
        "count": "burrows",
        "where": "species=ghost shrimp",
        "by": "year",
    },
)
