"""The normal distribution function for JAX, in a few operations.

JAX's own works out several series for every value, which is slow both to compile and to run.
"""

import jax
import jax.numpy as jnp
import numpy as np
from scipy.special import erfcx

from spatial_shrimp.stages.model.dynamics import Array

HALF_LOG_TWO_PI = 0.5 * float(np.log(2 * np.pi))


def _tail_polynomial() -> list[float]:
    """log(Φ(−x) / t) + x² / 2 is smooth in t = 1 / (1 + x / 3), and ten powers fit it to 1e-7."""

    def remainder(u: Array) -> Array:
        t = (u + 1) / 2
        return np.log(erfcx(3 * (1 / t - 1) / np.sqrt(2)) / (2 * t))

    chebyshev = np.polynomial.chebyshev
    return [float(it) for it in chebyshev.cheb2poly(chebyshev.chebinterpolate(remainder, 10))]


_POLYNOMIAL = _tail_polynomial()


def _smaller_tail(x: Array) -> tuple[Array, Array]:
    """Φ(−|x|), as a factor and an exponent."""
    t = 1 / (1 + jnp.abs(x) / 3)
    remainder: Array = 0.0
    for coefficient in reversed(_POLYNOMIAL):
        remainder = remainder * (2 * t - 1) + coefficient
    return t, remainder - 0.5 * x**2


@jax.custom_jvp
def ndtr(x: Array) -> Array:
    factor, exponent = _smaller_tail(x)
    tail = factor * jnp.exp(exponent)
    return jnp.where(x < 0, tail, 1 - tail)


@jax.custom_jvp
def log_ndtr(x: Array) -> Array:
    factor, exponent = _smaller_tail(x)
    below = x < 0
    return jnp.log(jnp.where(below, factor, 1 - factor * jnp.exp(exponent))) + below * exponent


ndtr.defjvps(lambda change, _, x: change * jnp.exp(-0.5 * x**2 - HALF_LOG_TWO_PI))
log_ndtr.defjvps(lambda change, value, x: change * jnp.exp(-0.5 * x**2 - HALF_LOG_TWO_PI - value))
