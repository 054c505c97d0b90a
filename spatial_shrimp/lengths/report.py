"""The report on growth, mortality and weight from lengths."""

from collections.abc import Callable, Iterator

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from spatial_shrimp.ages.words import first_shown, group_cell
from spatial_shrimp.groups import Group
from spatial_shrimp.io.samples.names import spaced
from spatial_shrimp.lengths.model.analysis import Lengths, LengthSample
from spatial_shrimp.lengths.model.growth import Growth
from spatial_shrimp.lengths.model.weights import Biomass
from spatial_shrimp.lengths.plots import draw_bins, draw_catch_curve, draw_growth, draw_weights
from spatial_shrimp.report.figures import panels
from spatial_shrimp.report.page import Page
from spatial_shrimp.report.words import large, number, percent

MOST_PANELS = 12
_KILOGRAMS = {"mg": 1e-6, "g": 1e-3, "grams": 1e-3, "kg": 1.0}
_SOURCES = {"given": "Given", "ages": "Length at age", "modes": "Moving modes"}

Draw = Callable[[Axes, LengthSample, Lengths], None]
Groups = dict[Group, LengthSample]


def lengths_answer(result: Lengths) -> str:
    group, it = result.main
    sentences = []
    if it.biomass:
        sentences.append(f"the bed's biomass is {_biomass(it.biomass, result.weight)}.")
    if it.curve:
        rate = it.curve.rate
        low, high = map(percent, rate.annual_interval)
        by_age = f", and the ages that were read give {it.from_ages.z:.2f}" if it.from_ages else ""
        sentences.append(
            f"by their lengths, {percent(rate.annual_mortality)} of the animals die each year (95% "
            f"interval {low} to {high}). That is an instantaneous rate Z of {rate.z:.2f}{by_age}."
        )
    if it.growth and it.growth.source != "given":
        sentences.append(
            f"the animals grow toward a length of {number(it.growth.linf)}, with K = "
            f"{number(it.growth.k)} a year."
        )
    if it.weight and not sentences:
        sentences.append(f"weight is {it.weight.a:.3g} × length to the power {it.weight.b:.2f}.")
    if group is not None:
        sentences[0] = f"for {group}, {sentences[0]}"
    return " ".join(sentence[0].upper() + sentence[1:] for sentence in sentences)


def _biomass(biomass: Biomass, column: str | None) -> str:
    scale, unit = 1.0, f"in the unit of '{column}'"
    if kilograms := _KILOGRAMS.get(spaced(column or "").rpartition(" ")[2]):
        heavy = biomass.total * kilograms >= 1000
        scale, unit = (kilograms / 1000, "tonnes") if heavy else (kilograms, "kg")
    total, low, high = (large(scale * it) for it in (biomass.total, biomass.low, biomass.high))
    return f"{total} {unit} (95% interval {low} to {high})"


def lengths_report(result: Lengths, page: Page) -> None:
    groups = result.groups.items()
    if curves := {group: it for group, it in groups if it.curve}:
        _mortality_section(page, result, curves)
    if grown := {group: it for group, it in groups if it.growth}:
        _growth_section(page, result, grown)
    if weighed := {group: it for group, it in groups if it.weight}:
        page.section("Weight")
        page.figure(
            _figure(result, weighed, draw_weights),
            "Weight is a × length to the power b, fitted to their logarithms."
            + first_shown(weighed, MOST_PANELS),
        )
        page.table(
            _weight_rows(result, weighed),
            "The mean weight, ± its standard error, is that of all the animals measured. One that "
            "was not weighed is given the mean for its length. A biomass assumes that these "
            "animals are a fair sample of the bed.",
        )


def _mortality_section(page: Page, result: Lengths, curves: Groups) -> None:
    page.section("Mortality")
    page.figure(
        _figure(result, curves, draw_catch_curve, draw_bins),
        "The length-converted catch curve, and the lengths that it comes from. Filled points and "
        f"blue bars were fitted, and the line has the slope −Z.{first_shown(curves, MOST_PANELS)}",
    )
    page.table(
        _mortality_rows(curves),
        "The first method is the one reported. The estimates from lengths allow for the error of "
        "the growth curve, and for unequal broods. Z is an instantaneous rate, and M is the share "
        "that dies in a year.",
    )
    page.aside(
        "Both methods from lengths assume that the samples cover the whole year, and that the gear "
        "catches all the fitted lengths alike. A strong young brood makes Z too high, and a strong "
        "old one makes it too low. The lengths cannot show that, so the interval allows for it by "
        "assuming how much broods vary. Pooling several years narrows it."
    )


def _growth_section(page: Page, result: Lengths, grown: Groups) -> None:
    page.section("Growth")
    fitted = {group: it for group, it in grown.items() if it.growth and it.growth.source != "given"}
    if fitted:
        modes = (
            " Against dates, each point is a mode of length and each line is one year's brood. A "
            "hollow mode could not be given to any one brood."
        )
        page.figure(
            _figure(result, fitted, draw_growth),
            "Von Bertalanffy's growth curve."
            + modes * any(it.modes for it in fitted.values())
            + first_shown(fitted, MOST_PANELS),
        )
    page.table(
        (
            {
                **group_cell(group),
                "From": _SOURCES[it.growth.source],
                "L∞": _estimate(it.growth, "linf"),
                "K (a year)": _estimate(it.growth, "k"),
                "t₀ (years)": _estimate(it.growth, "t0"),
            }
            for group, it in grown.items()
            if it.growth
        ),
        "Length is L∞ (1 − exp(−K (age − t₀))). The 95% intervals are in brackets. A higher L∞ "
        "goes with a lower K, so use them as a pair.",
    )


def _estimate(growth: Growth, name: str) -> str:
    value = getattr(growth, name)
    low, high = growth.interval(name)
    return number(value) + (f" ({number(low)} to {number(high)})" if high > low else "")


def _mortality_rows(curves: Groups) -> Iterator[dict[str, object]]:
    for group, it in curves.items():
        assert it.curve
        for method, rate in (
            ("Length-converted catch curve", it.curve.rate),
            ("Beverton and Holt, from the mean length", it.curve.beverton_holt),
            ("Catch curve of the ages that were read", it.from_ages),
        ):
            if rate:
                yield {
                    **group_cell(group),
                    "Method": method,
                    "Z ± standard error": f"{rate.z:.3f} ± {rate.z_se_total:.3f}",
                    "95% interval of Z": "{:.2f} to {:.2f}".format(*rate.z_interval),
                    "Annual M": percent(rate.annual_mortality, 1),
                }


def _weight_rows(result: Lengths, weighed: Groups) -> Iterator[dict[str, object]]:
    for group, it in weighed.items():
        assert it.weight
        found = it.weight.record()
        yield {
            **group_cell(group),
            "Weighed": found["n_weighed"],
            "a": f"{found['a']:.4g}",
            "b ± standard error": f"{found['b']:.3f} ± {found['b_se']:.3f}",
            "Mean weight": f"{number(found['mean_weight'])} ± {number(found['mean_weight_se'], 2)}",
            **({"Biomass": _biomass(it.biomass, result.weight)} if it.biomass else {}),
        }


def _figure(result: Lengths, groups: Groups, *draws: Draw) -> Figure:
    """A panel for each group, or with several `draws` a row of panels for each."""
    shown = list(groups.items())[:MOST_PANELS]
    columns = len(draws) if len(draws) > 1 else 3
    figure, axes = panels(
        len(shown) * len(draws), columns=columns, height=3.8 if len(shown) == 1 else 2.8
    )
    for place, ax in enumerate(axes):
        group, sample = shown[place // len(draws)]
        draws[place % len(draws)](ax, sample, result)
        ax.set_title(": ".join(filter(None, [group, ax.get_title()])))
    return figure
