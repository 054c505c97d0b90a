"""Scores, forecasts and verdicts against closed forms and brute force. Nothing is sampled."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.special import logsumexp

from spatial_shrimp.stages.api import make_series
from spatial_shrimp.stages.model import predict
from spatial_shrimp.stages.model.compare import compare
from spatial_shrimp.stages.model.problem import Draws, Problem
from spatial_shrimp.stages.model.scores import dic, one_step_log_likelihood
from spatial_shrimp.stages.model.structure import MODELS
from spatial_shrimp.stages.model.yardstick import seasonal_scores
from workbench.samples.stages import STAGES


def vector_for(problem):
    vector = np.zeros(sum(problem.layout.sizes))
    alpha, _, _, _, settlement, _, variances = problem.layout.split(vector)
    alpha[:], settlement[:], variances[:] = -0.6, np.linspace(-1.6, -2.4, 12), (0.2, -0.4)
    return vector


def values_of(problem, vector):
    return {name: it[0] for name, it in problem.named(problem.rates(vector)).items()}


def fixed_draws(problem, states, vectors):
    """Two chains of one draw each."""
    return Draws(
        np.stack(vectors, axis=1)[..., None],
        np.zeros((2, 1), bool),
        np.array([0]),
        np.stack(states, axis=2)[..., None],
        energy=np.zeros((2, 1)),
        steps=np.ones((2, 1), int),
    )


def test_filter_matches_a_brute_force_integral_over_the_states(monthly, life):
    """Three months with a zero and a gap; the reference weighs whole simulated paths."""
    table = monthly[STAGES].copy()
    table.iloc[:3] = [
        [1500, 900, 400, 200, 100, 80],
        [0, 800, np.nan, 300, np.nan, np.nan],
        [np.nan, np.nan, 500, 200, 0, 150],
    ]
    problem = Problem(make_series(table, detection_limit=400), life, MODELS["BW"])
    vector = vector_for(problem)
    rates = problem.rates(np.tile(vector[:, None], 40))
    terms = one_step_log_likelihood(problem, rates, np.random.default_rng(0))

    p, rng, n = values_of(problem, vector), np.random.default_rng(1), 400_000
    sigma, tau = np.sqrt(p["process_variance"]), np.sqrt(p["observation_variance"])
    y, first = table.to_numpy(), problem.mean_log_density
    exact_first = stats.norm.logpdf(np.log(y[0]), first, np.hypot(3, tau)).sum()
    pull = 9 / (9 + tau**2)
    z = rng.normal(first + pull * (np.log(y[0]) - first), tau * np.sqrt(pull), (n, 6))
    log_weight, reference = np.zeros(n), []
    for t in (1, 2):
        x, inflow = np.exp(z), np.zeros((n, 8))
        inflow[:, :3] = [p[f"settlement{i}_spring"] for i in (1, 2, 3)]
        for i in range(4):
            alive = x[:, i] * p["alpha"] / (1 + p["beta"] * x[:, i])
            inflow[:, i + 2 : i + 5] += np.outer(alive, [p[f"gamma{k}"] for k in (1, 2, 3)])
        z = rng.normal(np.log(inflow[:, :6]), sigma)
        log_weight += stats.norm.logpdf(np.log(y[t, y[t] > 0]), z[:, y[t] > 0], tau).sum(axis=1)
        log_weight += stats.norm.logcdf(np.log(400), z[:, y[t] == 0], tau).sum(axis=1)
        reference.append(logsumexp(log_weight) - np.log(n))

    assert terms[0] == pytest.approx(exact_first, abs=1e-4)
    ours = logsumexp(np.cumsum(terms[1:3], axis=0), axis=1) - np.log(40)
    assert ours == pytest.approx(reference, abs=0.04)
    assert terms[table.isna().all(axis=1)] == pytest.approx(0, abs=1e-6)


def test_dic_is_the_lognormal_deviance_plus_the_divergence_between_chains(monthly, life):
    problem = Problem(make_series(monthly[STAGES]), life, MODELS["NULL"])
    series, rng = problem.series, np.random.default_rng(0)
    vectors = [vector_for(problem), vector_for(problem) + 0.1]
    states = [np.nan_to_num(series.log_density) + rng.normal(0, 0.3, (6, 30)) for _ in vectors]
    taus = [np.sqrt(values_of(problem, it)["observation_variance"]) for it in vectors]
    y = series.density
    seen = [stats.lognorm(t, scale=np.exp(z[y > 0])) for z, t in zip(states, taus, strict=True)]
    zero = [
        stats.lognorm.cdf(series.limit[0], t, scale=np.exp(z[y == 0]))
        for z, t in zip(states, taus, strict=True)
    ]
    deviance = [-2 * (seen[c].logpdf(y[y > 0]).sum() + np.log(zero[c]).sum()) for c in (0, 1)]
    quantiles = (np.arange(20_000)[:, None] + 0.5) / 20_000
    penalty = []
    for a, b in ((0, 1), (1, 0)):
        replicas = seen[a].ppf(quantiles)
        penalty.append(
            (seen[a].logpdf(replicas) - seen[b].logpdf(replicas)).mean(axis=0).sum()
            + stats.entropy([zero[a], 1 - zero[a]], [zero[b], 1 - zero[b]]).sum()
        )
    found = dic(problem, fixed_draws(problem, states, vectors))
    assert found.mean_deviance == pytest.approx(np.mean(deviance))
    assert found.penalty == pytest.approx(np.mean(penalty), rel=1e-3)


def test_forecast_is_lognormal_around_growth_and_last_months_settlement(monthly, life):
    """The series ends in August, so September's settlers are summer's and October's autumn's."""
    series = make_series(monthly[STAGES], covariates=monthly[["temperature"]])
    problem = Problem(series, life, MODELS["NULL"])
    vector = vector_for(problem)
    vector[-3] = 0.7
    p = values_of(problem, vector)
    draws = fixed_draws(problem, [np.full((6, 30), np.log(1000))] * 2, [vector] * 2)
    table = predict.forecast(problem, draws, 2, np.random.default_rng(0))
    table = table.set_index(["stage", "date"])

    warmth = ((monthly.temperature - monthly.temperature.mean()) / monthly.temperature.std()).iloc
    phi = 1 / (1 + (1 - p["phi"]) / p["phi"] * np.exp(-0.7 * warmth[-1]))
    spread = np.exp(1.96 * np.sqrt(p["process_variance"]) * np.array([0, -1, 1]))
    for key, median in {
        ("stage1", "1984-09-01"): p["settlement1_summer"],
        ("stage1", "1984-10-01"): p["settlement1_autumn"],
        ("stage4", "1984-09-01"): 1000 * phi * (p["gamma1"] + p["gamma2"]),
    }.items():
        assert table.loc[key].to_numpy() == pytest.approx(median * spread, rel=0.07)


def test_predictive_check_notices_stages_that_move_together(monthly, life):
    shock = np.exp(np.random.default_rng(0).normal(0, 3, (30, 1)))
    problem = Problem(make_series(monthly[STAGES] * shock), life, MODELS["NULL"])
    draws = fixed_draws(problem, [np.full((6, 30), 6.0)] * 2, [vector_for(problem)] * 2)
    check = predict.predictive_check(problem, draws, np.random.default_rng(0))
    assert check.set_index(["feature", "stage"]).p["Correlation with the next stage", "stage1"] == 0


@pytest.mark.parametrize(
    ("lead", "noise", "clear"), [(20, 0.5, True), (20, 1.5, False), (3, 0.01, False)]
)
def test_a_lead_must_be_large_and_beyond_its_noise(lead, noise, clear):
    common = np.random.default_rng(0).normal(-8, 5, 100)
    difference = lead / 100 + noise * np.tile([1, -1], 50)
    found = compare({"NULL": common, "BW": common + difference, "SDS": common - 1}, common)
    assert [it.over for it in found.ranking] == ["BW", "NULL", "SDS"]
    assert found.evidence["crowding"].se == pytest.approx(10 * noise, rel=0.01)
    assert found.evidence["crowding"].clear is clear
    assert found.tied == (("BW",) if clear else ("BW", "NULL"))
    assert found.over_seasons["BW"].clear is clear
    assert not found.evidence["size"].clear
    assert "growth" not in found.evidence


def test_the_yardstick_is_the_normal_prediction_from_the_same_month_of_other_years():
    months = pd.date_range("2000-01-01", periods=120, freq="MS")
    rng = np.random.default_rng(0)
    log_y = np.tile(rng.normal(5, 1, (12, 4)), (10, 1)) + rng.normal(0, 0.7, (120, 4))
    by_year = log_y.reshape(10, 12, 4)
    sd = np.sqrt(by_year.var(axis=0, ddof=1).mean())
    others = (by_year.sum(axis=0) - by_year) / 9
    expected = stats.norm.logpdf(by_year, others, sd * np.sqrt(10 / 9)).sum(axis=2).ravel()
    table = pd.DataFrame(np.exp(log_y), months, list("abcd"))
    assert seasonal_scores(make_series(table)) == pytest.approx(expected[1:], abs=0.05)

    # A stage that is never seen in June is all but sure to be below the limit in any June.
    table.loc[months.month == 6, "a"] = 0
    rest = stats.norm.logpdf(by_year, others, sd * np.sqrt(10 / 9))[:, 5, 1:].sum(axis=1)
    assert seasonal_scores(make_series(table))[4::12] == pytest.approx(rest, abs=0.2)


def test_convergence_needs_agreeing_chains_and_enough_draws(bayes):
    from spatial_shrimp.stages.model.diagnostics import has_converged, summarise

    good = np.random.default_rng(0).exponential(size=(4, 2000))
    summary = summarise({"a": good})
    assert has_converged(summary)
    assert summary.iloc[0, :3].tolist() == pytest.approx([np.log(2), 0, np.log(20)], abs=0.1)
    for bad in (good[:, :60], good + np.arange(4)[:, None], np.ones((4, 2000))):
        assert not has_converged(summarise({"a": good, "b": bad}))


def test_other_life_histories_name_their_own_parameters(life):
    months = pd.date_range("2000-01-01", periods=24, freq="MS")
    series = make_series(pd.DataFrame(np.ones((24, 4)), months, list("abcd")))
    seasons = {"wet": tuple(range(1, 7)), "dry": tuple(range(7, 13)), "winter": ()}
    other = replace(life, settling_stages=1, smallest_step=1, seasons=seasons)
    problem = Problem(series, other, MODELS["SDG"])
    assert list(values_of(problem, np.zeros(sum(problem.layout.sizes)))) == [
        *("phi", "gamma21", "gamma31", "gamma41", "gamma32", "gamma42", "gamma43"),
        *("process_variance", "observation_variance", "settlement1_wet", "settlement1_dry"),
    ]


@pytest.mark.parametrize(
    ("totals", "claimed"),
    [
        ({"NULL": 0, "BWS": 30}, set()),
        ({"NULL": 0, "SDS": 30, "BWS": 30}, {"size"}),
        ({"NULL": 0, "BW": 30, "BWS": 30}, {"crowding"}),
        ({"NULL": 0, "SDS": 10, "BW": 10, "BWS": 30}, {"crowding", "size"}),
    ],
)
def test_a_model_with_two_effects_does_not_lend_its_lead_to_both(totals, claimed):
    scores = {name: np.full(50, total / 50) for name, total in totals.items()}
    evidence = compare(scores, np.zeros(50)).evidence
    assert {topic for topic, lead in evidence.items() if lead.clear} == claimed
