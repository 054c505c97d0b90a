"""The report of a survey design."""

from spatial_shrimp.beds.model.design import Design
from spatial_shrimp.beds.plots.design import draw_design
from spatial_shrimp.beds.plots.places import MOST_LABELS
from spatial_shrimp.beds.report.sheets import printed_sheet
from spatial_shrimp.errors import counted
from spatial_shrimp.report.maps import map_panels
from spatial_shrimp.report.page import Page
from spatial_shrimp.report.words import area, number


def design_answer(design: Design) -> str:
    kind = "spatially balanced (GRTS)" if design.method == "grts" else "simple random"
    several = len(design.strata) > 1
    apart = f" No two are within {design.min_spacing:g} m." if design.min_spacing else ""
    return (
        f"The design has {counted(design.n_sites, f'{kind} site')} and "
        f"{counted(design.n_spares, 'spare')} in {area(design.area_m2)}"
        f"{f', in {len(design.strata)} strata' * several}. That is one site for every "
        f"{area(1 / design.inclusion_density)}{' on average' * several}.{apart}"
    )


def design_report(design: Design, page: Page) -> None:
    assert design.bed is not None
    figure, (ax,) = map_panels([""], design.bed.geometry.bounds)
    draw_design(ax, design)
    numbered = ", numbered in their order" * (len(design.sites) <= MOST_LABELS)
    page.figure(figure, f"The sites{numbered}.")
    if design.strata:
        _strata(design, page)
    page.section("In the field")
    page.bullets(
        [
            "Load sites.gpx into the GPS, and visit the main sites by any route.",
            "If you cannot reach a site, mark it under not_sampled and take the first unused spare"
            f"{' of the same stratum' * bool(design.strata)}, wherever it lies. Taking the nearest "
            "spare would bias the survey.",
            "If you will not have time for all the sites, drop those with the highest numbers.",
            "Type each count into the burrows column of sites.csv or of the layer sites.gpkg, with "
            "0 where there are none. The cores and assess tools read either as it is.",
        ]
    )
    if design.voronoi_variance is not None:
        page.section("Balance")
        ground = "its stratum" if design.strata else "the bed"
        page.text(
            f"The sites' unevenness is {number(design.voronoi_variance, 2)}. A perfectly even "
            "design has 0, and simple random sites have 0.3 or more on average. It is the "
            f"variance of the areas of {ground} that lie nearest to each main site, when their "
            "mean is scaled to 1."
        )
    page.section("Sites")
    headings = {"site": "Site", "role": "Role"} | ({"stratum": "Stratum"} if design.strata else {})
    page.table(
        printed_sheet(design.sites, headings, ["Burrows"]),
        f"In sites.csv, x and y are metres in {design.bed.crs.name}.",
    )


def _strata(design: Design, page: Page) -> None:
    page.section("Strata")
    page.table(
        [
            {
                "Stratum": it["stratum"],
                "Area": area(it["area_m2"]),
                "Sites": it["n_sites"],
                "Spares": it["n_spares"],
                "Area for each site": area(it["m2_per_site"]),
            }
            for it in design.records()[:-1]
        ],
        "Give strata.gpkg to assess as the bed, so that each stratum is weighted by its area.",
    )
