"""The nearest passive or reciprocal network to some measured data.

The symmetric matrices are a subspace, and the nearest of them to S is P = (S + Sᵀ)/2. The passive
matrices are a convex set, and the nearest of them has each singular value cut down to 1.

For any symmetric X, ‖S − X‖² = ‖S − P‖² + ‖P − X‖². So the nearest that is both is the one nearest
to P. The nearest passive matrix to P is unique, and its transpose is as near, so it is symmetric.
The two steps, in that order, thus give the nearest matrix that is both.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from sfg.analysis.checks.comparison import Comparison, figures_between, summary
from sfg.analysis.checks.properties import check_reciprocal
from sfg.basics.arrays import Complexes, largest_gain
from sfg.basics.errors import SfgError, warn, without_warnings
from sfg.circuit.circuit import as_part
from sfg.network import Network
from sfg.network.bridge import SkrfNetwork
from sfg.network.building import derive, without_noise
from sfg.network.noise.history import noise_kind
from sfg.network.sampling import in_power_waves

# A fault this small is the rounding of arithmetic, and is left as it is.
_ROUNDING = 1e-12
# A calibrated analyser does not err by more than this.
_MEASUREMENT_ERROR = 0.05
# Nor does it show more gain than this, which many ports could share as small changes.
_MOST_GAIN = 1.1


@dataclass(frozen=True, eq=False, repr=False)
class Repaired(Comparison):
    """The answer of `repair`: a network, and the `Comparison` of the original with it.

    Attributes
    ----------
    network : Network
        The repaired copy, with the original's references and definition of waves.
    largest, rms : float
        The largest and the rms change of an entry, in power waves.
    entry : str
        The entry with the largest change.
    ports : tuple of int
        Its (to, from) ports.
    frequency : float
        Where that change is, in hertz.
    f, difference : ndarray
        The frequencies, and the new S less the old.
    by_entry : dict of str to Comparison
        The same figures for each entry alone.
    notes : tuple of str
        Any doubt that it was right to repair the data.

    Examples
    --------
    >>> import sfg
    >>> fixed = sfg.repair(sfg.Network(["1 GHz", "2 GHz"], [0.99, 1.01]), passive=True)
    >>> fixed.network.s.real.ravel().tolist(), round(fixed.largest, 9), fixed.frequency
    ([0.99, 1.0], 0.01, 2000000000.0)
    """

    network: Network

    def __str__(self) -> str:
        changed = np.count_nonzero(self.difference.any(axis=(1, 2)))
        extent = f"; {changed} of {len(self.f)} frequencies changed" if changed else ""
        return "\n".join([summary(self, "change") + extent, *self.notes])


def repair(
    network: Network | SkrfNetwork, *, passive: bool = False, reciprocal: bool = False
) -> Repaired:
    """Make measured data passive, reciprocal or both, with the least change.

    At each frequency, the new S in power waves is the nearest with those properties: the sum of
    the squared changes of its entries is least. A frequency that has them already keeps its
    values exactly. Each frequency is repaired alone, so this does not make data causal.

    Noise data is kept as it is. Without any, the noise is that of the repaired network's loss.

    Parameters
    ----------
    network : Network or skrf.Network
        With any number of ports, and any references.
    passive : bool
        Bring each singular value of S that is above 1 down to 1.
    reciprocal : bool
        Replace Sij and Sji by their mean.

    Returns
    -------
    Repaired
        Its ``network`` has a comment that records the repair.

    Raises
    ------
    SfgError
        If neither repair is asked for.

    Warns
    -----
    SfgWarning
        If an entry changes by more than 0.05 or a singular value was above 1.1, which is too much
        for an error of measurement, or if a two-port's S12 and S22 look unmeasured.

    Examples
    --------
    >>> import sfg
    >>> cable = sfg.Network("1 GHz", [[0.01, 0.97], [0.99, 0.02]])
    >>> sfg.repair(cable, passive=True, reciprocal=True)
    the largest change is 0.01, in S12 at 1 GHz; the rms is 0.00707; 1 of 1 frequencies changed
    """
    original = as_part(network)
    if not isinstance(original, Network):
        raise SfgError("repair takes a network; for a block or a circuit, give block.at(f)")
    asked = {"passive": passive, "reciprocal": reciprocal}
    for name, value in asked.items():
        if not isinstance(value, bool | np.bool_):
            raise SfgError(f"{name} must be True or False, not {value!r:.40}")
    aim = " and ".join(name for name, value in asked.items() if value)
    if not aim:
        raise SfgError("say what to repair: passive=True, reciprocal=True or both")

    before = without_noise(in_power_waves(original))
    after = derive(before, s=_nearest(before.s, passive, reciprocal))
    figures = figures_between(before, after)
    change = Comparison(**figures, notes=())
    notes = _doubts(original, change, aim, float(largest_gain(before.s).max()) if passive else 1)
    for note in notes:
        warn(f"{original.name or 'the network'}: {note}")
    result = _like(original, after, change, aim) if change.largest else original
    return Repaired(**figures, notes=notes, network=result)


def _nearest(given: Complexes, passive: bool, reciprocal: bool) -> Complexes:
    s = given.copy()
    if reciprocal:
        is_uneven = abs(s - s.swapaxes(1, 2)).max(axis=(1, 2)) > _ROUNDING
        s[is_uneven] = _symmetric(s[is_uneven])
    if passive:
        has_gain = largest_gain(s) > 1 + _ROUNDING
        outputs, gains, inputs = np.linalg.svd(s[has_gain])
        limited = (outputs * np.minimum(gains, 1)[:, None, :]) @ inputs
        s[has_gain] = _symmetric(limited) if reciprocal else limited  # which undoes rounding only
    return s


def _symmetric(s: Complexes) -> Complexes:
    return (s + s.swapaxes(1, 2)) / 2


def _like(original: Network, after: Network, change: Comparison, aim: str) -> Network:
    """The repaired values in the original's own waves, at the frequencies that changed."""
    converted = after.renormalize(original.z0, original.s_def)
    is_changed = change.difference.any(axis=(1, 2), keepdims=True)
    s = np.where(is_changed, converted.s, original.s)
    record = f"Made {aim} by sfg.repair: {summary(change, 'change')}."
    result = derive(original, s=s, comments=(*original.comments, record))
    return without_noise(result) if noise_kind(original) == "thermal" else result


def _doubts(original: Network, change: Comparison, aim: str, gain: float) -> tuple[str, ...]:
    with without_warnings():
        is_half_measured = bool(check_reciprocal(original).note)
    if is_half_measured and change.largest:
        return ("S12 and S22 look unmeasured, and the repair takes their filler for data",)
    if change.largest > _MEASUREMENT_ERROR:
        fault = f"a change of {change.largest:.3g} in {change.entry}"
    elif gain > _MOST_GAIN:
        fault = f"a singular value of {gain:.3g}"
    else:
        return ()
    return (
        f"{fault} is too large for an error of measurement; the part may not be {aim}, or its "
        "calibration is wrong",
    )
