"""The predation model beside its closed form, simulated truth and the paper's Table 1."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from spatial_shrimp.io.parameters import load_preset
from spatial_shrimp.predation.api import study_predation
from spatial_shrimp.predation.model.control import estimate, fit_control
from spatial_shrimp.predation.model.daily import sensitivity_table, simulate_prey
from spatial_shrimp.predation.model.feeding import fit_sigmoid
from spatial_shrimp.predation.model.parameters import PredationParameters
from spatial_shrimp.predation.published import DIFFERENCES, TABLE_1, beside_the_paper
from workbench.pages import Section, Status
from workbench.peers.predation_fit import visits_of
from workbench.samples.predation import Creek, as_densities, simulate_monitoring, simulate_trials

STUDIES, BOOTSTRAPPED, DRAWS = 400, 60, 100
SHARE_STUDIES, SHARE_DRAWS, TRIAL_SETS = 30, 80, 300
TRUE_SIGMOID = {"a": 476, "X0": 5455, "b": -2}
CASES = {
    "12 years": (12, Creek()),
    "3 years": (3, Creek()),
    "12 years, growth differs by year": (12, Creek(year_noise=0.002)),
    "12 years, other losses fitted": (12, Creek(disturbance=0.008)),
}
SHARE_CASES = (
    (12, Creek()),
    (12, Creek(disturbance=0.008)),
    (3, Creek(disturbance=0.008)),
    (12, Creek(control_max=0, disturbance=0.015)),
)


def run() -> Section:
    section = Section("Predation")
    preset = load_preset("north-inlet", PredationParameters)
    gap = abs(simulate_prey(np.zeros(181), 1, preset) / 1.005 ** np.arange(181) - 1).max()
    section.text(
        "Beseres Pollack and others (2009) publish neither their monitoring series nor two of "
        "their functions, so their Figures 3 and 4 cannot be reproduced. The type III mortality K "
        "and the control function C are ours. With no shrimp, prey follow 32,000 × 1.005^day to a "
        f"relative {gap:.0e} ({section.target('under 1e-12', gap < 1e-12)})."
    )
    _control(section, preset)
    _share(section, preset)
    _sigmoid(section)
    _sensitivity(section, preset)
    return section


def _recovery(section: Section, truth: float, best: ArrayLike, limits: ArrayLike) -> dict[str, str]:
    """From the estimates of many simulations, and the lower and upper limits of some or all."""
    tenth, median, ninetieth = np.quantile(np.array(best), [0.1, 0.5, 0.9])
    low, high = np.transpose(limits)
    covered = np.mean((low <= truth) & (truth <= high))
    met = abs(median / truth - 1) < 0.1 and covered >= 0.85
    return {
        "Truth": f"{truth:.4g}",
        "Median estimate": f"{median:.4g}",
        "Middle 80%": f"{tenth:.4g} to {ninetieth:.4g}",
        "95% interval covers": f"{covered:.0%}",
        "Status": Status.RECOVERED if met else Status.NOT_REPRODUCED,
        "Target": section.target("median within 10%, coverage at least 85%", met),
    }


def _control(section: Section, preset: PredationParameters) -> None:
    section.heading("The control function")
    section.text(
        f"Each case is {STUDIES} synthetic studies like the sample data. The first {BOOTSTRAPPED} "
        f"get intervals, from {DRAWS} draws, so a coverage is known to about 3 points. The prey "
        "are simulated by separate code, with the same forms of K and C, and the hauls measure the "
        "shrimp without error."
    )
    rows = []
    for case, (years, creek) in CASES.items():
        random = np.random.default_rng(1)
        studies = [
            visits_of(*as_densities(*simulate_monitoring(creek, years, random)), preset)
            for _ in range(STUDIES)
        ]
        free = creek.disturbance > 0
        estimates = [estimate(visits, preset, disturbance=free).parameters for visits in studies]
        fits = [
            fit_control(visits, preset, disturbance=free, draws=DRAWS, seed=seed)
            for seed, visits in enumerate(studies[:BOOTSTRAPPED])
        ]
        for name in fits[0].fitted:
            best = [getattr(it, name) for it in estimates]
            found = _recovery(
                section, getattr(creek, name), best, [it.interval(name) for it in fits]
            )
            rows.append({"Case": case, "Parameter": name, **found})
    section.table(rows)


def _share(section: Section, preset: PredationParameters) -> None:
    section.heading("The share of the decline")
    section.text(
        f"Means over {SHARE_STUDIES} synthetic studies with {SHARE_DRAWS} draws each, so a "
        "coverage is known to about 4 points. The truth is the share under the true parameters, "
        "free of sampling noise. The paper's model has no other losses, so where there are some it "
        "blames them on the shrimp, and its interval misses. The tool always fits both ways, and "
        "when it finds other losses it warns and leads with the share that allows for them."
    )
    rows = []
    for years, creek in SHARE_CASES:
        random = np.random.default_rng(1)
        found = [_one_share(preset, creek, years, random) for _ in range(SHARE_STUDIES)]
        means = pd.DataFrame(found).mean()
        met = means["The second interval covers"] >= 0.85
        rows.append(
            {"Years": years, "control_max": creek.control_max, "disturbance": creek.disturbance}
            | {str(name): f"{mean:.0%}" for name, mean in means.items()}
            | {"Target": section.target("the second covers at least 85%", met)}
        )
    section.table(rows)


def _one_share(
    preset: PredationParameters, creek: Creek, years: int, random: np.random.Generator
) -> dict[str, float]:
    names = ("control_max", "control_half", "disturbance")
    shrimp, prey = as_densities(*simulate_monitoring(creek, years, random))
    true = study_predation(shrimp, preset.changed({it: getattr(creek, it) for it in names})).share
    truth = true.value if true else 0
    study = study_predation(
        shrimp, preset, prey, draws=SHARE_DRAWS, seed=int(random.integers(10**9))
    )
    found = {"Truth": truth, "Other losses found": float(study.other_losses_found)}
    for name, covers, share in [
        ("Paper's model", "The first interval covers", study.share),
        ("With other losses", "The second interval covers", study.share_with_other_losses),
    ]:
        low, high = share.interval if share and share.interval else (np.nan, np.nan)
        found |= {name: share.value if share else 0, covers: low - 1e-9 <= truth <= high + 1e-9}
    return found


def _sigmoid(section: Section) -> None:
    section.heading("The sigmoid")
    section.text(f"{TRIAL_SETS} synthetic sets of 40 feeding trials, with 12% noise.")
    random = np.random.default_rng(1)
    sets = [simulate_trials(random) for _ in range(TRIAL_SETS)]
    fits = [fit_sigmoid(trials.density, trials.eaten).estimates for trials in sets]
    by_parameter = zip(TRUE_SIGMOID.items(), np.stack(fits, axis=1), strict=True)
    section.table(
        {"Parameter": name, **_recovery(section, truth, found[:, 0], found[:, 1:])}
        for (name, truth), found in by_parameter
    )


def _sensitivity(section: Section, preset: PredationParameters) -> None:
    section.heading("The paper's Table 1")
    shrimp, _ = as_densities(*simulate_monitoring(Creek(), 12, np.random.default_rng(1)))
    ours = study_predation(shrimp, preset).sensitivity
    section.text("The percent change in mean prey, with our default functions on the sample hauls.")
    section.table(beside_the_paper(ours))
    own, paper = (table[["low", "medium", "high"]].to_numpy() for table in (ours, TABLE_1))
    free = sensitivity_table({"none": np.zeros(181)}, 1, preset).none
    section.text(
        f"Status: {Status.agrees(np.allclose(own, paper, atol=1))}. {DIFFERENCES} Of the 24 signs, "
        f"{(own * paper < 0).sum()} are opposite. With the signs turned, the entries differ by "
        f"{np.median(abs(own + paper)):.1f} points at the median and {abs(own + paper).max():.1f} "
        f"at most. With no shrimp, and so no feedback, growth ± 25% gives {free[3]:+.1f}% and "
        f"{free[0]:+.1f}%. That roughly bounds any model in which mortality rises with prey "
        "density, and some of the paper's entries exceed it, so its K may fall as prey grow dense."
    )
