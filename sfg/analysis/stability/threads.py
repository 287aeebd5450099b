"""Dense algebra on a stack of matrices, shared among the processors."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from sfg.basics.arrays import Array
from sfg.basics.resources import cores

# Inverting so many entries, or finding their eigenvalues, takes a millisecond or more.
_ENTRIES_FOR_A_THREAD = 10_000


def in_threads(function: Callable[[Array], Array], matrices: Array) -> Array:
    """``function(matrices)``, for a function that treats each matrix by itself."""
    threads = min(cores(), len(matrices), matrices.size // _ENTRIES_FOR_A_THREAD)
    if threads < 2:
        return function(matrices)
    first, *others = np.array_split(matrices, threads)
    with ThreadPoolExecutor(len(others)) as pool:
        results = pool.map(function, others)
        return np.concatenate([function(first), *results])
