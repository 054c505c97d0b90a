"""Each sample's density per m², from counts and areas or from densities in any unit."""

import re
from dataclasses import dataclass, replace

import numpy as np

from spatial_shrimp.beds.read.areas import area_column, is_towed, quadrat_areas, swept_areas
from spatial_shrimp.beds.read.counts import Counts, mean_and_number
from spatial_shrimp.common import Floats
from spatial_shrimp.errors import InputError, some
from spatial_shrimp.frame.call import Call
from spatial_shrimp.io.samples.mixtures import species_columns
from spatial_shrimp.io.samples.model import Samples
from spatial_shrimp.io.samples.names import COUNT_NAMES, named, spaced
from spatial_shrimp.io.samples.units import Unit, given_unit, is_no_count, parse_unit, units_of
from spatial_shrimp.io.tables.cells import row_list
from spatial_shrimp.io.tables.table import Table

_DENSITY = re.compile(r"\b(?:density|dens|densities)\b")
_WEIGHED = re.compile(r"\b(?:weight|wt|wgt|biomass|mass|afdm|afdw)\b")
_NOT_A_NAME = re.compile(
    r"\b(?:\w*counts?|cnt|n|no|nr|num|number|of|per|abundance|density|dens|catch|cpue|total|"
    r"value|quantity|organism|individuals?|ind|adjusted|adj|raw|mean|samp|sample|quadrat|core|"
    r"result|measurement|amount|abund|counted|found|caught|observed|estimated?|corrected|log|avg|"
    r"average|sum|qty|aantal|waarde|anzahl|nombre|thousands?|millions?|tonnes?|hectare|sqft|sqm|"
    r"\w*(?:cpue|perha|kgha)|ha|acre|sq|square|met(?:er|re)|kg|mg|lbs?|weight|wt|biomass|live|\w?|\w*\d\w*)\b"
)
_SINGULAR = re.compile("(?:prawn|clam|worm|cockle|oyster|mussel|crab|scallop|snail|whelk)$")
# Above these, per m², a slip of units is likelier than the truth. Mud snails reach the second.
_MOST = {"burrows": 3_000, "": 100_000, "kg": 100, "lb": 200, "lbs": 200, "g": 100_000}


@dataclass(frozen=True)
class Densities:
    values: Floats
    counts: Floats
    areas: Floats
    weight: str
    """The unit, if the values are weights."""


def value_columns(call: Call, rows: Table) -> tuple[Counts, bool]:
    """The columns of values, and whether `density` is what names them."""
    count, area, density = (call.settings.get(it) for it in ("count", "quadrat_area", "density"))
    sampled = [it for it in (area, is_towed(call) or None) if it is not None]
    if (density is not None and (count is not None or sampled)) or len(sampled) > 1:
        raise InputError(
            "Give either `count` with `quadrat_area`, or `count` with `gear_width` for a tow, or "
            "`density` alone for values that are already per unit of area."
        )
    if count is None and density is None and not sampled and not rows.find(*COUNT_NAMES):
        found = named(rows, _DENSITY)
        density = rows.find("density") or (found[0] if len(found) == 1 else None)
        call.chose("density", density)
    if density is not None:
        return Counts.named(rows, density, option="density"), True
    filled = [it for it in COUNT_NAMES if (own := rows.find(it)) and not rows.blank(own).all()]
    counts = Counts.named(rows, count, *(filled or COUNT_NAMES), option="count")
    call.chose("count", str(counts))
    return counts, False


def read_densities(
    call: Call, samples: Samples, counts: Counts, values: Floats, is_density: bool
) -> Densities:
    """`values` are the rows' own, by replicate."""
    per, unit = _stated_unit(samples.rows, counts)
    areas = None if is_density else _sampled_areas(call, samples, counts, unit)
    if areas is not None and _is_really_a_density(call, counts, values, areas[1], per, unit):
        areas = None
    efficiency = call.settings.get("efficiency") or 1
    if efficiency < 1:
        call.note(f"Densities were divided by the gear's efficiency, {efficiency:g}.")
    if areas is None:
        if text := call.settings.get("density_unit"):
            given = given_unit(text, "density_unit")
            unit = replace(given, weight=given.weight or unit.weight)
            per = np.full(len(per), unit.area)
        if unit.other and not unit.area:
            call.warn(
                f"'{counts}' was taken as per m², though the file says '{unit.other}'. If it is "
                "per some other area, give `density_unit`. If it is a count, give it as `count`."
            )
        if unit.area not in (None, 1):
            call.note(f"'{counts}' was converted from per {unit.area_name} to per m².")
        per = per if unit.area else np.ones(len(per))
        unknown = np.full(len(samples), np.nan)
        _report_missing(samples, np.isnan(per), "unit")
        density = mean_and_number(samples, values / per[:, None])[0]
        return Densities(density / efficiency, unknown, unknown, unit.weight)
    if is_no_count(unit):
        call.warn(
            f"'{counts}' was divided by the sampled area as a count, though the file says that it "
            f"is '{unit.other}'. If it is per m² already, give `density='{counts}'`."
        )
    if call.settings.get("density_unit"):
        raise InputError("`density_unit` goes with `density`. For a count, give `area_unit`.")
    of_samples, of_rows = areas
    if (uneven := np.abs(of_rows / of_samples[samples.owner] - 1) > 1e-6).any():
        call.warn(
            f"{samples.rows.name}: the rows of one sample have different areas "
            f"({row_list(samples.rows.rows[uneven])}). Each was divided by its own, and they were "
            "added. If they are separate samples, name the column that tells them apart with "
            "`key`."
        )
    _report_missing(samples, np.isnan(of_rows), "area")
    density, number = mean_and_number(samples, values / of_rows[:, None])
    total = mean_and_number(samples, values)[0] * number
    return Densities(density / efficiency, total, of_samples * number, unit.weight)


def name_what(call: Call, samples: Samples, counts: Counts, weight: str) -> str | None:
    """What the total is of: as the user says, or from the column's name or the species."""
    words = spaced(" ".join(counts.columns))
    given: str | None = call.settings.get("what")
    if given and (not weight or parse_unit(given).weight):
        return given
    if not given and re.search(r"burrow|\bholes?\b", words):
        return "burrows"
    rest = " ".join(_NOT_A_NAME.sub("", words).split()) if len(counts.columns) == 1 else ""
    name = given or one_species(samples) or rest
    if weight:
        return f"{weight} of {name}" if name else weight
    return None if _WEIGHED.search(words) else name or None


def one_species(samples: Samples) -> str | None:
    for column in species_columns(samples.rows):
        names = [it for it in samples.rows.coded(column)[1] if it]
        if len(names) == 1 and not names[0].isdigit():
            return _SINGULAR.sub(r"\g<0>s", names[0])
    return None


def doubt_density(call: Call, densities: Densities, counts: Counts, what: str | None) -> None:
    """Warn of a density that no bed could hold."""
    found = densities.values[densities.values > 0]
    most = _MOST.get(densities.weight or ("burrows" if what == "burrows" else ""), np.inf)
    if len(found) and (usual := np.median(found)) > most:
        option = "density_unit" if np.isnan(densities.areas).all() else "area_unit"
        option = "tow_length_unit" if is_towed(call) else option
        call.warn(
            f"'{counts}' comes to about {usual:,.0f} per m² at a typical site, which is more than "
            f"a bed can hold. Check the units, and name them with `{option}`."
        )


def _stated_unit(rows: Table, counts: Counts) -> tuple[Floats, Unit]:
    """The area that each row's value is per, if the file says, and the first such unit."""
    stated = [units_of(rows, column) for column in counts.columns]
    kinds = {(units[0].area, units[0].weight) for _, units in stated}
    if len(kinds) > 1 and all(area or weight for area, weight in kinds):
        raise InputError(f"The columns of '{counts}' are in different units. Convert them first.")
    # Among m1, m2 and m3, the second is no unit.
    if len(kinds) != 1 or re.fullmatch(r"\w{1,2}2", str(counts)):
        return np.full(len(rows), np.nan), Unit()
    return stated[0][0], stated[0][1][0]


def _sampled_areas(
    call: Call, samples: Samples, counts: Counts, unit: Unit
) -> tuple[Floats, Floats] | None:
    if is_towed(call):
        return swept_areas(call, samples)
    area = call.settings.get("quadrat_area")
    if area is None and unit.area:
        call.note(f"'{counts}' is per {unit.area_name} already, so it needs no area.")
        return None
    if area is None:
        area = area_column(samples.table, samples.rows)
        call.chose("quadrat_area", area)
    if area is None:
        columns = dict.fromkeys([*samples.table.columns, *samples.rows.columns])
        likely = [it for it in columns if "area" in spaced(it) or parse_unit(it).area]
        raise InputError(
            f"The counts in '{counts}' need `quadrat_area`: the area of one quadrat in m², such as "
            f"0.25, or a column of areas{f' ({some(likely, 3)}?)' * bool(likely)}. For tows, give "
            f"`gear_width`. If they are already per m², give `density='{counts}'` instead."
        )
    return quadrat_areas(call, samples, area)


def _is_really_a_density(
    call: Call, counts: Counts, values: Floats, areas: Floats, per: Floats, unit: Unit
) -> bool:
    """A count whose name says that it is a density would be divided by its area a second time."""
    if not (unit.area or _DENSITY.search(spaced(str(counts)))):
        return False
    scale = areas / np.nan_to_num(per, nan=1)
    if np.allclose(scale[~np.isnan(scale)], 1):
        return False
    animals = (values * scale[:, None])[values > 0]
    whole = bool(unit.area) and len(animals) >= 4 and (abs(animals - animals.round()) < 0.02).all()
    if whole and (scale < 1).all():
        call.warn(
            f"`count` names '{counts}', but its name and its values show that it is per "
            f"{unit.area_name} already, so it was not divided by the area again. Give it as "
            f"`density='{counts}'`."
        )
        return True
    call.warn(
        f"The name '{counts}' suggests a density, but as `count` it was divided by the sampled "
        f"area. If it is a density already, the total is wrong: give `density='{counts}'` alone."
    )
    return False


def _report_missing(samples: Samples, missing: np.ndarray, what: str) -> None:
    if missing.all():
        raise InputError(f"{samples.rows.name}: no row to use has its {what}. Fill it in.")
    samples.rows.drop(missing, f"with a blank {what}")
