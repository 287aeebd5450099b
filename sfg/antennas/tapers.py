"""Amplitude tapers for arrays."""

from __future__ import annotations

import warnings
from typing import Literal

import numpy as np
from scipy.signal import windows
from scipy.special import comb

from sfg.basics.arrays import Reals
from sfg.basics.errors import SfgError, one_of, warn
from sfg.basics.kinds import Quantity
from sfg.basics.quantities import Range, whole_number

_USUAL_NBAR = 4
_MOST_ELEMENTS = 10_000
_MOST_BINOMIAL_ELEMENTS = 500  # the squares of many more weights would overflow


def taper(
    kind: Literal["uniform", "binomial", "chebyshev", "taylor", "cosine"],
    count: int | np.integer,
    *,
    side_lobe_db: Quantity | None = None,
    nbar: int | np.integer = _USUAL_NBAR,
) -> Reals:
    """The weights of a line of evenly spaced elements, which trade beamwidth for side lobes.

    Parameters
    ----------
    kind : {"uniform", "binomial", "chebyshev", "taylor", "cosine"}
        For element n = 0 … N − 1, "uniform" is 1, "binomial" is the coefficient C(N − 1, n), and
        "cosine" goes as sin(π·(n + ½)/N). "chebyshev" (Dolph's) has every side lobe at one level.
        "taylor" has the first few near that level, and the rest fall away.
    count : int
        The number of elements N: up to 10,000, or 500 for "binomial".
    side_lobe_db : float or str, optional
        How far the side lobes lie below the main beam, of either sign. "chebyshev" and "taylor"
        need it, and the others take none.
    nbar : int
        Taylor's first ``nbar`` − 1 side lobes lie near that level.

    Returns
    -------
    ndarray
        Amplitudes shaped (count,), with 1 at the ends. For a `PlanarArray`, take the
        ``numpy.outer`` product of two.

    Warns
    -----
    SfgWarning
        If ``nbar`` is changed for another kind than "taylor".

    Examples
    --------
    >>> import sfg
    >>> sfg.antennas.taper("binomial", 5).tolist()
    [1.0, 4.0, 6.0, 4.0, 1.0]
    """
    one_of("kind", kind, ("uniform", "binomial", "chebyshev", "taylor", "cosine"))
    most = _MOST_BINOMIAL_ELEMENTS if kind == "binomial" else _MOST_ELEMENTS
    count = whole_number("count", count, 1, most)
    needs_level = kind in ("chebyshev", "taylor")
    has_level = side_lobe_db is not None
    if needs_level != has_level:
        raise SfgError('"chebyshev" and "taylor" need side_lobe_db=, and the others take none')
    if nbar != _USUAL_NBAR and kind != "taylor":
        warn('nbar has no effect except on a "taylor" taper')

    if kind == "uniform":
        weights = np.ones(count)
    elif kind == "binomial":
        weights = comb(count - 1, range(count))
    elif kind == "cosine":
        weights = windows.cosine(count)
    else:
        level = abs(Range("dB", -200, 200).check("side_lobe_db", side_lobe_db))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)  # scipy's advice on spectral analysis
            if kind == "chebyshev":
                weights = windows.chebwin(count, level)
            else:
                weights = windows.taylor(count, whole_number("nbar", nbar, 1, 100), level)
    return np.asarray(weights / weights[0])
