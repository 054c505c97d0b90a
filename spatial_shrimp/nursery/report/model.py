"""What every nursery report says of the model behind its numbers."""

from operator import attrgetter

from spatial_shrimp.errors import counted
from spatial_shrimp.io.parameters import load_preset
from spatial_shrimp.nursery.model.parameters import PRESETS, NurseryParameters
from spatial_shrimp.nursery.model.runs import Method
from spatial_shrimp.report.page import Page

PAPER, OURS, YOURS = "The paper's", "Ours", "Yours"
CALIBRATED = "Our reconstruction, calibrated to the paper's results"
RECONSTRUCTED = "Our reconstruction"


def _presets() -> list[NurseryParameters]:
    return [load_preset(name, NurseryParameters) for name in PRESETS]


def _curves(parameters: NurseryParameters) -> dict[str, str]:
    """Whose each curve is, of the three that the paper shows only as figures or not at all."""

    def curves(it: NurseryParameters) -> dict[str, object]:
        growth = it.growth
        return {
            "growth by temperature and salinity": (growth.low, growth.medium, growth.high),
            "water temperature from air temperature": it.water,
            "daily recruitment": (it.recruitment.log_curve, it.recruitment.points),
        }

    calibrated, released = map(curves, _presets())
    return {
        name: RECONSTRUCTED
        if it == released[name]
        else CALIBRATED
        if it == calibrated[name]
        else YOURS
        for name, it in curves(parameters).items()
    }


def reconstruction_note(page: Page, parameters: NurseryParameters) -> None:
    """Name those of our own curves for growth that the user has not replaced."""
    curves = dict(list(_curves(parameters).items())[:2])
    if ours := [name for name, whose in curves.items() if whose != YOURS]:
        tuned = " We calibrated them to its results." * (CALIBRATED in curves.values())
        page.aside(
            f"The curves for {' and for '.join(ours)} are our reconstruction, not the paper's."
            f"{tuned} A parameter file can replace them."
        )


def model_section(page: Page, method: Method) -> None:
    parameters = method.parameters
    recruitment, marsh = parameters.recruitment, parameters.marsh
    page.section("How far to trust it")
    recruits = f"Every year has the same {recruitment.per_ha:,.0f} recruits a hectare"
    if any(recruitment.per_ha == it.recruitment.per_ha for it in _presets()):
        recruits += ", a number tuned to give Galveston Bay's published production"
    if method.own_recruits:
        recruits = "Each year's recruits come from your table"
    noise = (
        "No random numbers were used, so there are no standard errors. The model and its inputs "
        "are still uncertain."
    )
    if method.replicates:
        noise = (
            f"Each year is the mean of {counted(method.replicates, 'replicate')} of "
            f"{recruitment.super_individuals:,} simulated shrimp. Standard errors show only the "
            "noise of that simulation, not the doubt in the model or its inputs."
        )
    page.bullets(
        [
            f"{recruits}. Production is in proportion to the recruits, so trust comparisons more "
            "than totals.",
            noise,
            f"Shrimp enter the marsh when the tide is {marsh.access_depth_m:g} m over its edge, "
            f"which lay at {marsh.edge_m:g} m in {marsh.edge_year} and rises "
            f"{1000 * marsh.rise_m_per_year:g} mm a year.",
            "In the model, shrimp do not compete, and neither cold nor heat kills them.",
        ]
    )
    page.table(
        (
            {"Part of the model": part, "Where it comes from": whose}
            for part, whose in _parts(method).items()
        ),
        "The paper is Leo, Minello, Grant and Wang (2016). The parts that are ours have not been "
        "tested against shrimp counted in the field.",
    )


def _parts(method: Method) -> dict[str, str]:
    parameters, usual = method.parameters, _presets()[0]

    def whose(*names: str) -> str:
        same = all(attrgetter(it)(parameters) == attrgetter(it)(usual) for it in names)
        return PAPER if same else "The paper's rule, with your values"

    parts = {
        "Settlement by habitat and salinity": whose(
            "recruitment.marsh_complex", "recruitment.open_water"
        ),
        "Entering the marsh on the flood": whose("marsh.entry_probability", "marsh.access_depth_m"),
        "Mortality by length and habitat": whose("mortality"),
        "Growth by habitat, and leaving the nursery": whose(
            "growth.mm_per_hour", "growth.habitat", "size"
        ),
        **{f"The curve for {name}": it for name, it in _curves(parameters).items()},
    }
    if method.patch_m:
        parts[f"Patches of {method.patch_m:g} m, each with its own flooding and salinity"] = OURS
    else:
        parts["Nine classes: three habitats by three salinity zones"] = PAPER
    if parameters.marsh.use != "fixed":
        parts["The use of marsh by how much of it lies beside the water"] = OURS
        parts["Drowning of marsh, and water that is cut off from the bay"] = OURS
    return parts
