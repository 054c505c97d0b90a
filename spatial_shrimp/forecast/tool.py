"""Forecast a bed's density, map the chance of passing a threshold, and compare treatments."""

from collections.abc import Callable, Iterator
from typing import Any

import geopandas as gpd

from spatial_shrimp.common import Floats
from spatial_shrimp.forecast.api.project import project
from spatial_shrimp.forecast.model.forecast import NO_TREATMENT, Forecast
from spatial_shrimp.forecast.plots import plot_forecast
from spatial_shrimp.forecast.report.answer import project_answer
from spatial_shrimp.forecast.report.page import project_report
from spatial_shrimp.frame.job import Job
from spatial_shrimp.frame.tool import Group, Headline, Output, Tool
from spatial_shrimp.io.geo.geotiff import write_raster
from spatial_shrimp.io.writers import write_csv, write_layer
from spatial_shrimp.spatial.grid import Grid


def write(forecast: Forecast, job: Job) -> None:
    write_csv(job.output("forecast.csv"), forecast.to_frame())
    if forecast.basis.classes is not None:
        write_csv(job.output("classes.csv"), forecast.basis.classes)
    if forecast.hindcast:
        write_csv(job.output("hindcast.csv"), forecast.hindcast.table)
    if grid := forecast.start.grid:
        _write_maps(job, forecast, grid, forecast.basis.unit)
        if forecast.lease_shapes:
            _write_leases(job, forecast, gpd.GeoSeries(forecast.lease_shapes, crs=grid.crs))


def _write_maps(job: Job, forecast: Forecast, grid: Grid, unit: str) -> None:
    def later(make: Callable[..., Floats], *which: Any) -> Iterator[tuple[int, Floats]]:
        """One band is in memory at a time."""
        yield 0, make(*which)

    opens_on = forecast.years.index(forecast.answer_year) + 1
    untreated = {str(year): (year, NO_TREATMENT) for year in forecast.years}
    treated = {
        f"{plan} {year}": (year, plan) for plan in forecast.plans[1:] for year in forecast.years
    }
    for suffix, bands in (("", untreated), ("_treated", treated)):
        for name, make, label in (
            ("forecast", forecast.density_map, f"{unit} per m²"),
            ("chance", forecast.chance_map, "probability"),
        ):
            if bands:
                path = job.output(f"{name}{suffix}.tif", unit=label, band=opens_on)
                maps = {band: later(make, *which) for band, which in bands.items()}
                write_raster(path, grid, maps, unit=label)


def _write_leases(job: Job, forecast: Forecast, shapes: gpd.GeoSeries) -> None:
    assert forecast.leases is not None and forecast.lease_years is not None
    write_csv(job.output("leases.csv"), forecast.leases)
    write_csv(job.output("lease_years.csv"), forecast.lease_years)
    write_csv(job.output("choices.csv"), forecast.choices)
    untreated = forecast.leases[forecast.leases.plan == NO_TREATMENT]
    layer = gpd.GeoDataFrame(untreated, geometry=shapes[untreated.lease].to_numpy(), crs=shapes.crs)
    write_layer(job.output("leases.gpkg", label="lease"), layer)


TOOL = Tool(
    name="project",
    title="Forecast",
    group=Group.FORECAST,
    help=(
        "Give the density map from assess, the numbers at age from ages and the table from "
        "mortality. Recruitment is learnt from your surveys. You get a map for each year, and the "
        "chance that each cell is over the threshold.\n\n"
        "Add leases to see each one's chance in each year, and what treating it would gain. Add "
        "treatments to compare your own plans with doing nothing.\n\n"
        "With no survey, give recruitment and annual mortality to project an empty bed."
    ),
    source=(
        "Bosley and others' study of ghost shrimp in Yaquina Bay, Oregon, section 2.6. The survey "
        "projection is our own extension of it."
    ),
    function=project,
    answer=project_answer,
    write=write,
    report=project_report,
    plot=plot_forecast,
    outputs=(
        Output("forecast_table", "forecast.csv", "Forecast by year"),
        Output(
            "forecast",
            "forecast.tif",
            "Forecast density",
            style="ramp",
            unit="per m²",
            optional=True,
        ),
        Output(
            "chance",
            "chance.tif",
            "Chance over the threshold",
            style="probability",
            unit="probability",
            optional=True,
        ),
        Output(
            "forecast_treated",
            "forecast_treated.tif",
            "Forecast density, treated",
            style="ramp",
            unit="per m²",
            optional=True,
        ),
        Output(
            "chance_treated",
            "chance_treated.tif",
            "Chance over the threshold, treated",
            style="probability",
            unit="probability",
            optional=True,
        ),
        Output("lease_map", "leases.gpkg", "Leases, untreated", style="outline", optional=True),
        Output("lease_table", "leases.csv", "First year over, by lease and plan", optional=True),
        Output("lease_years", "lease_years.csv", "Forecast by lease and year", optional=True),
        Output("choices", "choices.csv", "What treating each lease would gain", optional=True),
        Output("hindcast", "hindcast.csv", "Past surveys, forecast again", optional=True),
        Output("classes", "classes.csv", "Classes and their multipliers", optional=True),
    ),
    headlines=(
        Headline("plan", "Plan", text=True),
        Headline("year", "Year"),
        Headline("mean_density", "Mean per m²"),
        Headline("q05", "5%"),
        Headline("q95", "95%"),
        Headline("unit", "Of", text=True),
        Headline("chance_over", "Chance over threshold"),
    ),
    example={
        "density": "{out}/assess/density.tif",
        "numbers": "{out}/ages/numbers_at_age.csv",
        "mortality_table": "{out}/mortality/mortality.csv",
        "years": 3,
        "threshold": 100,
        "leases": "{samples}/forecast/leases.geojson",
        "treatments": "{samples}/forecast/treatments.csv",
    },
)
