"""The sampler's own normal distribution function, against SciPy's."""

import numpy as np
import pytest
from scipy import special, stats


def test_values_and_slopes_hold_far_into_both_tails(bayes):
    import jax

    from spatial_shrimp.stages.model.normal import log_ndtr, ndtr

    x = np.r_[-200, -30, np.linspace(-9, 9, 181), 30]
    with jax.enable_x64():
        (value, slope), (log_value, log_slope) = (
            np.array(jax.jit(jax.vmap(jax.value_and_grad(it)))(x)) for it in (ndtr, log_ndtr)
        )
    assert value == pytest.approx(special.ndtr(x), rel=1e-6, abs=0)
    assert slope == pytest.approx(stats.norm.pdf(x), rel=1e-6, abs=0)
    assert log_value == pytest.approx(special.log_ndtr(x), rel=0, abs=1e-6)
    assert log_slope == pytest.approx(np.exp(stats.norm.logpdf(x) - special.log_ndtr(x)), rel=1e-6)
