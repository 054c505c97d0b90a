"""Age classes beside mixdist, ages read from scales, and simulated truth."""

import numpy as np
import pandas as pd

from spatial_shrimp.ages.model.mixtures.choice import AgeClasses, fit_mixture
from spatial_shrimp.ages.model.mixtures.families import Family
from spatial_shrimp.ages.model.mixtures.model import Spread
from spatial_shrimp.ages.model.mixtures.sample import from_frequencies, from_values, sums
from spatial_shrimp.common import Floats
from workbench.pages import Section, Status, shared
from workbench.samples.animals import AGES, COHORTS, RATE, adults_at_age, draw_animals

SAMPLES = 100
FAMILIES: dict[str, Family] = {"norm": "normal", "lnorm": "lognormal", "gamma": "gamma"}
SPREADS: dict[str, Spread] = {"CCV": "cv", "SEQ": "equal"}


def run() -> Section:
    section = Section("Age classes")
    _pike(section)
    _ocean_shrimp(section)
    _tied_and_free(section)
    section.text(
        "Bosley and others' own lipofuscin fits, juvenile shares and sex ratios are "
        f"{Status.NOT_REPRODUCED}: their measurements are not published."
    )
    return section


def _listed(values: Floats | pd.Series, decimals: int) -> str:
    return ", ".join(f"{value:.{decimals}f}" for value in values)


def _pike(section: Section) -> None:
    bins = pd.read_csv(shared("pike/pike65.csv"))
    sample = from_frequencies(bins["length"], bins["freq"], label="upper")
    rows, met = [], True
    fits = pd.read_csv(shared("pike/mixdist_fits.csv"))
    for (dist, constraint), peer in fits.groupby(["dist", "sigma_constraint"], sort=False):
        family, spread = FAMILIES[dist], SPREADS[constraint]
        ours = fit_mixture(sample, classes=5, family=family, spread=spread).mixture
        deviance, gap = peer["chisq"].iloc[0], np.abs(ours.means - peer["mu"]).max()
        close = abs(ours.deviance - deviance) < 0.01 and gap < 0.05
        met &= close
        rows.append(
            {
                "Five classes": f"{family}, {spread}",
                "Deviance (df), mixdist": f"{deviance:.4f} ({peer['df'].iloc[0]})",
                "Ours": f"{ours.deviance:.4f} ({ours.df})",
                "Largest gap in a mean (cm)": f"{gap:.4f}",
                "Gap in its error": f"{np.abs(ours.mean_se / peer['mu.se'] - 1).max():.1%}",
                "Mark": Status.agrees(close),
            }
        )
    section.heading("Pike")
    section.text(
        "Macdonald and Pitcher's (1979) 523 pike, in 2 cm bins, are compared with R's mixdist "
        "0.5-5. We give no "
        f"starting values. {section.target('Deviance within 0.01 and means within 0.05', met)}."
    )
    section.table(rows)

    pike = pd.read_csv(shared("pike/pikeraw.csv"))
    raw, by_scales = from_values(pike["length"]), pike.groupby("age")["length"]
    section.text(
        "The same fish were aged from their scales, which is an independent truth. Lengths alone "
        "do not show all five ages: the number of classes has to be given."
    )
    section.table(
        {"From": name, "Means (cm)": _listed(means, 1), "Proportions": _listed(shares, 2)}
        for name, means, shares in (
            ("Scales", by_scales.mean(), by_scales.size() / len(pike)),
            *(
                (name, fit.means, fit.proportions)
                for name, classes in (("Raw lengths, 5 classes", 5), ("Raw lengths, chosen", None))
                for fit in [fit_mixture(raw, classes=classes).mixture]
            ),
        )
    )


def _ocean_shrimp(section: Section) -> None:
    shrimp = pd.read_csv(shared("ocean_shrimp/individual_lengths.csv")).dropna(subset="Age")
    rows = []
    for (year, month), sample in shrimp.groupby(["Year", "MO#"]):
        fit = fit_mixture(from_values(sample["CL"])).mixture
        by_age = sample.groupby("Age")["CL"]
        rows.append(
            {
                "Month": f"{year}-{month:02}",
                "Shrimp": len(sample),
                "Our means (mm)": _listed(fit.means, 1),
                "Our proportions": _listed(fit.proportions, 2),
                "Means of the file's ages": _listed(by_age.mean(), 1),
                "Their proportions": _listed(by_age.size() / len(sample), 2),
            }
        )
    section.heading("Ocean shrimp")
    section.text(
        "Carapace lengths of *Pandalus jordani* (Oken and others, doi:10.5281/zenodo.13362802), "
        "with every default, for each month that has ages. Those ages may have been read from the "
        "lengths, so they are a check of sense and no independent truth. A month pools several "
        "catches and both sexes, so one age can show as two classes; an age with few animals is "
        "merged into its neighbour."
    )
    section.table(rows)


def _by_age(found: AgeClasses) -> Floats:
    return sums(found.ages, found.mixture.proportions, AGES[-1] + 1)[AGES]


def _tied_and_free(section: Section) -> None:
    adults = adults_at_age(np.ones(COHORTS))[0]
    truth, rows = adults / adults.sum(), []
    for sd in (0.35, 0.55):
        rng = np.random.default_rng(1)
        tied, free, covered = [], [], []
        for _ in range(SAMPLES):
            animals = draw_animals(rng, adults, 0, rate=rng.normal(RATE, 0.06), sd=sd)
            found = fit_mixture(from_values(animals["lipofuscin"]), rate=RATE)
            bins = from_values(animals["lipofuscin"], bin_width=0.2)
            tied.append(_by_age(found) - truth)
            free.append(_by_age(fit_mixture(bins, rate=RATE, classes=6, free_means=True)) - truth)
            for age in (3, 4, 5):
                (error,) = found.mixture.proportion_se[found.ages == age]
                covered.append(abs(tied[-1][age - AGES[0]]) < 1.96 * error)
        errors = [np.sqrt(np.mean(np.square(it)[:, :6])) for it in (tied, free)]
        recovered = errors[0] < errors[1] and np.mean(covered) >= 0.9
        rows.append(
            {
                "SD of lipofuscin at one age": sd,
                "Error, tied means": f"{errors[0]:.3f}",
                "Error, the paper's free fit": f"{errors[1]:.3f}",
                "Tied 95% intervals that cover, ages 3 to 5": f"{np.mean(covered):.0%}",
                "Mark": Status.RECOVERED if recovered else Status.NOT_REPRODUCED,
            }
        )
    section.heading("Tied and free means")
    section.text(
        f"{SAMPLES} synthetic samples of 200 adults for each row, with a true rate drawn from "
        "1.43 ± 0.06. The error is the root mean square over the proportions of ages 2 to 7. The "
        "free fit has six classes and bins of 0.2, as in Bosley and others' paper, but it uses our "
        "starting values."
    )
    section.table(rows)
