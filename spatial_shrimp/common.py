"""Types that every layer shares."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating]
Ints = NDArray[np.integer]
Bools = NDArray[np.bool_]

Progress = Callable[[float], None]
"""Called with the share of a long step that is done, from 0 to 1."""


def no_progress(share: float) -> None:
    """The default for callers who do not watch."""
