"""Amplitude tapers for arrays."""

from __future__ import annotations

import warnings
from typing import Literal

import numpy as np
from scipy.signal import windows
from scipy.special import comb

from sfg.basics.arrays import Reals
from sfg.basics.errors import SfgError, one_of, warn
from sfg.basics.quantities import Range, whole_number

_USUAL_NBAR = 4


def taper(
    kind: Literal["uniform", "binomial", "chebyshev", "taylor", "cosine"],
    count: int,
    *,
    side_lobe_db: float | None = None,
    nbar: int = _USUAL_NBAR,
) -> Reals:
    """The weights of ``count`` elements, with 1 at the ends.

    "chebyshev" and "taylor" need ``side_lobe_db``, of either sign. Taylor's first ``nbar`` − 1
    lobes lie near that level.

    >>> taper("binomial", 5).tolist()
    [1.0, 4.0, 6.0, 4.0, 1.0]
    """
    one_of("kind", kind, ("uniform", "binomial", "chebyshev", "taylor", "cosine"))
    count = whole_number("count", count, 1, 500 if kind == "binomial" else 10_000)
    if (side_lobe_db is not None) != (kind in ("chebyshev", "taylor")):
        raise SfgError('"chebyshev" and "taylor" need side_lobe_db=, and the others take none')
    if nbar != _USUAL_NBAR and kind != "taylor":
        warn('nbar has no effect except on a "taylor" taper')
    if side_lobe_db is None:
        plain = {
            "uniform": np.ones,
            "cosine": windows.cosine,
            "binomial": lambda n: comb(n - 1, range(n)),
        }
        weights = plain[kind](count)
    else:
        level = abs(Range("dB", -200, 200).check("side_lobe_db", side_lobe_db))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)  # scipy's advice on spectral analysis
            weights = (
                windows.chebwin(count, level)
                if kind == "chebyshev"
                else windows.taylor(count, whole_number("nbar", nbar, 1, 100), level)
            )
    return np.asarray(weights / weights[0])
