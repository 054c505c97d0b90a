import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

from spatial_shrimp.ages.model.mixtures.choice import fit_mixture
from spatial_shrimp.ages.model.mixtures.families import bin_probability, log_density
from spatial_shrimp.ages.model.mixtures.model import Classes, Model, Tie
from spatial_shrimp.ages.model.mixtures.sample import from_frequencies, from_values
from spatial_shrimp.errors import InputError

SHARES = np.array([0.1, 0.2, 0.48, 0.15, 0.05, 0.02])


def lipofuscin(seed, n=200, sd=0.35, rate=1.43):
    rng = np.random.default_rng(seed)
    ages = rng.choice(np.arange(2, 8), n, p=SHARES)
    return ages, rng.normal(ages * rate, sd)


@pytest.fixture(scope="module")
def pike(shared):
    table = pd.read_csv(shared / "pike" / "pike65.csv")
    return from_frequencies(table["length"], table["freq"], label="upper")


@pytest.mark.parametrize(
    ("family", "spread", "dist", "constraint"),
    [
        ("normal", "cv", "norm", "CCV"),
        ("normal", "equal", "norm", "SEQ"),
        ("lognormal", "cv", "lnorm", "CCV"),
        ("gamma", "cv", "gamma", "CCV"),
    ],
)
def test_pike_agree_with_mixdist(pike, shared, family, spread, dist, constraint):
    peer = pd.read_csv(shared / "pike" / "mixdist_fits.csv")
    peer = peer[(peer["dist"] == dist) & (peer["sigma_constraint"] == constraint)]
    fit = fit_mixture(pike, classes=5, family=family, spread=spread).mixture
    assert fit.deviance == pytest.approx(peer["chisq"].iloc[0], abs=0.001)
    assert (fit.df, fit.p_value) == (14, pytest.approx(peer["P"].iloc[0], abs=1e-4))
    assert fit.means == pytest.approx(peer["mu"], abs=0.01)
    assert fit.sds == pytest.approx(peer["sigma"], abs=0.01)
    assert fit.proportions == pytest.approx(peer["pi"], abs=0.001)
    assert fit.mean_se == pytest.approx(peer["mu.se"], rel=0.02)
    assert fit.proportion_se == pytest.approx(peer["pi.se"], rel=0.02)


def test_raw_pike_fall_into_the_published_bins(pike, shared):
    ours = from_values(pd.read_csv(shared / "pike" / "pikeraw.csv")["length"], bin_width=2)
    assert ours.edges[:24] == pytest.approx(pike.edges)
    assert ours.counts[:24] == pytest.approx(pike.counts[:24])


def test_a_rejected_fit_gives_way_to_a_close_rival(shared):
    found = fit_mixture(from_values(pd.read_csv(shared / "pike" / "pikeraw.csv")["length"]))
    assert "lowest with 2 classes" in found.reason
    assert found.mixture.p_value > 0.05
    assert len(found.ages) >= 4


@pytest.mark.parametrize(
    ("family", "peer"),
    [
        ("normal", stats.norm(10, 2)),
        ("gamma", stats.gamma(25, scale=0.4)),
        ("lognormal", stats.lognorm(np.sqrt(np.log(1.04)), scale=10 / np.sqrt(1.04))),
    ],
)
def test_families_match_scipy_far_into_both_tails(family, peer):
    x, mean, sd = np.array([1.0, 9, 11, 40, 45]), np.array([10.0]), np.array([2.0])
    assert (peer.mean(), peer.std()) == pytest.approx((10, 2))
    assert log_density(family, x, mean, sd)[0] == pytest.approx(peer.logpdf(x))
    shares = bin_probability(family, x, mean, sd)[0]
    assert shares.sum() == pytest.approx(1)
    expected = [peer.cdf(1), peer.cdf(11) - peer.cdf(9), peer.sf(40) - peer.sf(45)]
    assert shares[[0, 2, 4]] == pytest.approx(expected, rel=1e-9, abs=0)


@pytest.mark.parametrize("spread", ["equal", "cv", "free"])
@pytest.mark.parametrize("tie", [None, Tie(np.array([3, 4, 5]), 1.43, 0.06)])
@pytest.mark.parametrize("width", [None, 0.3])
def test_the_gradient_is_that_of_the_cost(spread, tie, width):
    model = Model(from_values(lipofuscin(1)[1], bin_width=width), "gamma", spread, 3, 0.01, tie)
    theta = model.pack(Classes(*np.array([[0.3, 0.5, 0.2], [4.0, 5.5, 7.5], [0.8, 0.6, 0.9]])))
    numeric = optimize.approx_fprime(theta, lambda t: model.cost(t)[0], 1e-7)
    assert model.cost(theta)[1] == pytest.approx(numeric, abs=1e-4)


def test_separate_classes_have_the_closed_form():
    rng = np.random.default_rng(0)
    parts = rng.normal(10, 1, 300), rng.normal(100, 3, 100)
    fit = fit_mixture(from_values(np.concatenate(parts)), classes=2, spread="free").mixture
    sds = np.array([part.std() for part in parts])
    assert fit.means == pytest.approx([part.mean() for part in parts], abs=1e-3)
    assert fit.sds == pytest.approx(sds, rel=1e-3)
    assert fit.mean_se == pytest.approx(sds / np.sqrt([300, 100]), rel=1e-2)
    assert fit.proportion_se == pytest.approx([np.sqrt(0.75 * 0.25 / 400)] * 2, rel=1e-3)


@pytest.mark.parametrize("true", [1, 2, 4])
def test_the_number_of_classes_is_found_and_explained(true):
    rng = np.random.default_rng(true)
    found = fit_mixture(from_values(rng.normal(10 + 4 * rng.integers(true, size=400), 1)))
    assert len(found.ages) == true
    assert "BIC is lowest" in found.reason
    assert max(len(fit.means) for fit in found.compared) > true


def test_order_and_unit_do_not_matter():
    values = lipofuscin(2)[1]
    first = fit_mixture(from_values(values), classes=4).mixture
    second = fit_mixture(from_values(1000 * values[::-1]), classes=4).mixture
    assert second.means == pytest.approx(1000 * first.means, rel=1e-4)
    assert second.proportions == pytest.approx(first.proportions, abs=1e-4)


def test_a_large_sample_gives_the_truth():
    values = lipofuscin(3, n=100_000, sd=0.5, rate=1.47)[1]
    found = fit_mixture(from_values(values), rate=1.43, classes=6, spread="equal")
    assert found.ages.tolist() == [2, 3, 4, 5, 6, 7]
    assert found.mixture.proportions == pytest.approx(SHARES, abs=0.006)
    assert (found.mixture.rate, found.mixture.sds[0]) == pytest.approx((1.47, 0.5), abs=0.01)


def test_tied_standard_errors_match_the_scatter_between_samples():
    estimates, errors = [], []
    for seed in range(80):
        found = fit_mixture(from_values(lipofuscin(seed, sd=0.55)[1]), rate=1.43, spread="equal")
        estimates += found.mixture.proportions[found.ages == 4].tolist()
        errors += found.mixture.proportion_se[found.ages == 4].tolist()
    assert np.mean(estimates) == pytest.approx(0.48, abs=0.02)
    assert np.mean(errors) == pytest.approx(np.std(estimates), rel=0.25)
    assert np.mean(errors) > 1.15 * np.sqrt(0.48 * 0.52 / 200)


def test_tying_the_means_at_least_halves_the_squared_error():
    errors = {True: 0.0, False: 0.0}
    for seed in range(10):
        sample = from_values(lipofuscin(seed, sd=0.5)[1], bin_width=0.2)
        for free in errors:
            found = fit_mixture(sample, rate=1.43, classes=6, free_means=free)
            by_age = np.bincount(found.ages, found.mixture.proportions, 8)[2:8]
            errors[free] += np.sum((by_age - SHARES) ** 2)
    assert errors[False] < errors[True] / 2


def test_tied_spreads_are_proportional_only_when_they_truly_are():
    def chosen(values):
        return fit_mixture(from_values(values), rate=1.43).mixture.spread

    assert {chosen(lipofuscin(seed, sd=0.55)[1]) for seed in range(15)} == {"equal"}
    ages = lipofuscin(0, n=600)[0]
    assert chosen(np.random.default_rng(0).normal(1.43 * ages, 0.08 * ages)) == "cv"


def test_a_missing_year_class_is_kept_as_empty():
    ages, values = lipofuscin(4, sd=0.2)
    found = fit_mixture(from_values(values[ages != 6]), rate=1.43)
    assert found.ages.tolist() == [2, 3, 4, 5, 6, 7]
    assert found.mixture.proportions[4] == 0 < found.mixture.proportion_se[4]


def test_an_exact_rate_is_not_moved():
    found = fit_mixture(from_values(lipofuscin(5)[1]), rate=1.4, rate_sd=0)
    assert found.mixture.means == pytest.approx(1.4 * found.ages, rel=1e-6)


@pytest.mark.parametrize(
    ("values", "settings", "words"),
    [
        (np.random.default_rng(0).normal(10, 1, 200), {"classes": 3}, "told apart"),
        (lipofuscin(0, sd=0.2, rate=1.62)[1], {"rate": 1.43}, "check the rate"),
        ([*lipofuscin(0)[1], 30], {"rate": 1.43}, "No animal is aged between 7 and 21"),
        ([*lipofuscin(0)[1], 0, 0], {"rate": 1.43}, "near or below 0 for 2 animals"),
        ([*lipofuscin(0)[1], 57.2], {"classes": 5}, "is only one or two animals"),
        (lipofuscin(0, sd=0.2)[1], {"rate": 0.715}, "the rate is too low"),
        (lipofuscin(0)[1], {"classes": 1}, "fits poorly"),
        (lipofuscin(0, n=40)[1], {"rate": 1.43}, "Only 40 animals"),
    ],
)
def test_doubtful_fits_warn(values, settings, words):
    assert words in " ".join(fit_mixture(from_values(values), **settings).warnings)


def test_a_clear_fit_does_not_warn():
    assert fit_mixture(from_values(lipofuscin(0)[1]), rate=1.43).warnings == ()


@pytest.mark.parametrize(
    ("values", "settings", "words"),
    [
        (np.arange(10), {}, "Too few animals"),
        (np.zeros(50), {}, "Every measurement is 0"),
        (np.arange(30), {"classes": 8}, "allow at most 6"),
        (np.arange(30), {"family": "gamma"}, "need values above 0"),
        (np.arange(30), {"rate": 0.01}, "same unit"),
    ],
)
def test_bad_samples_are_refused(values, settings, words):
    with pytest.raises(InputError, match=words):
        fit_mixture(from_values(values), **settings)


def test_bin_labels_and_unlisted_bins():
    for label, shift in (("middle", 0), ("lower", -1), ("upper", 1)):
        sample = from_frequencies(np.array([7, 1, 3, 3]) + shift, [9, 5, 4, 6], label=label)
        assert (sample.edges.tolist(), sample.counts.tolist()) == ([2, 4, 6], [5, 10, 0, 9])


def test_bins_can_be_joined_but_not_split():
    joined = from_frequencies(np.arange(6), [1, 2, 3, 4, 5, 6], bin_width=2)
    assert (joined.edges.tolist(), joined.counts.tolist()) == ([1.5, 3.5], [3, 7, 11])
    with pytest.raises(InputError, match="cannot be joined"):
        from_frequencies(np.arange(6), [1, 2, 3, 4, 5, 6], bin_width=0.5)
