"""Short pieces of NumPy work, done side by side."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager
from functools import cache
from typing import Any, TypeVar

from threadpoolctl import ThreadpoolController

Item = TypeVar("Item")
Done = TypeVar("Done")

_MOST_THREADS = 4  # Any more would only wait for Python's lock.


def side_by_side(work: Callable[[Item], Done], items: Iterable[Item]) -> list[Done]:
    """The results come in order, so they do not depend on the number of cores."""
    with one_thread_each(), ThreadPoolExecutor(min(_MOST_THREADS, os.cpu_count() or 1)) as pool:
        return list(pool.map(work, items))


def one_thread_each() -> AbstractContextManager[Any]:
    """A small matrix gains nothing from BLAS's own threads, which stall on a busy computer."""
    limit: AbstractContextManager[Any] = _libraries().limit(limits=1, user_api="blas")
    return limit


@cache
def _libraries() -> ThreadpoolController:
    return ThreadpoolController()
