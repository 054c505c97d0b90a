"""The sampler's steps, compiled by JAX without changing any of its settings for the caller.

The data, the model's switches and the sampler's state are all arguments, so the steps are compiled
once for all models, chains and series of one size.
"""

import importlib
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache
from typing import Any, NamedTuple

import jax
import numpy as np
from jaxlib import xla_client
from numpyro.infer.hmc import HMCState, hmc
from numpyro.infer.util import ParamInfo

from spatial_shrimp.common import Bools, Floats, Ints
from spatial_shrimp.stages.model.density import Data, log_posterior
from spatial_shrimp.stages.model.dynamics import Array
from spatial_shrimp.stages.model.priors import Layout, Prior
from spatial_shrimp.stages.model.problem import TREE_DEPTH

WARMUP = 300
STRETCH = 25
STATES_EVERY = 5
# XLA's defaults suit large arrays. For our small ones, these halve the time to compile and to run.
# The passes that are left out would split each sum into several, and drop the density's barriers.
_FOR_SMALL_ARRAYS = {
    "xla_cpu_use_fusion_emitters": False,
    "xla_cpu_parallel_codegen_split_count": 2,
    "xla_llvm_disable_expensive_passes": True,
    "xla_disable_hlo_passes": "tree_reduction_rewriter,cse_barrier_expander",
    "xla_cpu_experimental_ynn_fusion_type": "",
}
# On a CPU, Threefry compiles a loop of its own wherever a random number is drawn. Philox does not.
_GENERATOR = "philox4x32" if jax.__version_info__ >= (0, 10, 2) else "threefry2x32"


class Stretch(NamedTuple):
    vectors: Floats
    diverging: Bools
    energy: Floats
    steps: Ints
    positions: Floats
    """Whole positions, with the states' deviates, of every few draws."""


class Steps(NamedTuple):
    """Each also takes the prior and the data, as its last two arguments."""

    evaluate: Callable[..., tuple[Array, Array]]
    """The log density at a position, and its log states."""
    start: Callable[..., HMCState]
    advance: Callable[..., tuple[HMCState, Stretch]]


_KNOWN: dict[tuple[Layout, int, float], Steps] = {}


@cache
def device() -> Any:
    """A processor of our own, on which chains run side by side. JAX's usual one has one queue."""
    client: Any = xla_client.make_cpu_client(asynchronous=False)
    return client.devices()[0]


@contextmanager
def own_settings() -> Iterator[None]:
    """They hold in this thread only, and make the draws the same whatever the caller has set."""
    with (
        jax.default_device(device()),
        jax.enable_x64(False),
        jax.default_prng_impl(_GENERATOR),
        jax.threefry_partitionable(True),
        jax.numpy_rank_promotion("allow"),
    ):
        yield


def steps_for(layout: Layout, target_accept: float, prior: Prior, data: Data) -> Steps:
    key = layout, data.log_y.size, target_accept
    if key not in _KNOWN:
        evaluate, start, advance = map(jax.jit, _steps(layout, target_accept))
        position = np.zeros(sum(layout.sizes) + data.log_y.size)
        first = position, position[0], position, np.zeros(2, np.uint32), prior, data
        lowered = advance.lower(start.eval_shape(*first), prior, data)
        with ThreadPoolExecutor(1) as pool:
            # The compiler leaves Python free, so the other slow preparations go on beside it.
            slowest = pool.submit(_compile, lowered)
            others = _compile(evaluate.lower(position, prior, data)), _compile(start.lower(*first))
            importlib.import_module("spatial_shrimp.stages.model.diagnostics")
        _KNOWN[key] = Steps(*others, slowest.result())
    return _KNOWN[key]


@own_settings()
def _compile(lowered: Any) -> Any:
    try:
        return lowered.compile(_FOR_SMALL_ARRAYS)
    except jax.errors.JaxRuntimeError:  # Another version of XLA may not know these options.
        return lowered.compile()


def _steps(layout: Layout, target_accept: float) -> Steps:
    @jax.jit
    def density(position: Array, prior: Prior, data: Data) -> tuple[Array, Array]:
        return log_posterior(position, layout, prior, data)

    def potential(prior: Prior, data: Data) -> Callable[[Array], Array]:
        return lambda position: -density(position, prior, data)[0]

    init, transition = hmc(potential_fn_gen=potential)

    def start(position: Array, height: Array, variance: Array, key: Array, *given: Any) -> HMCState:
        # A zero gradient spoils only the first half step of warm-up, and saves a compilation.
        return init(
            ParamInfo(position, -height, 0 * position),
            num_warmup=WARMUP,
            step_size=0.1,
            inverse_mass_matrix=variance,
            target_accept_prob=target_accept,
            trajectory_length=None,
            max_tree_depth=(TREE_DEPTH - 1, TREE_DEPTH),
            model_args=given,
            rng_key=key,
        )

    def advance(chain: HMCState, *given: Any) -> tuple[HMCState, Stretch]:
        def draw(chain: HMCState, _: None) -> tuple[HMCState, tuple[Array, ...]]:
            chain = transition(chain, given)
            return chain, (chain.z, chain.diverging, chain.energy, chain.num_steps)

        chain, (positions, diverging, energy, steps) = jax.lax.scan(draw, chain, length=STRETCH)
        vectors = positions[:, : sum(layout.sizes)]
        return chain, Stretch(vectors, diverging, energy, steps, positions[::STATES_EVERY])

    return Steps(density, start, advance)
