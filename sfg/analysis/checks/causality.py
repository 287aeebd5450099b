"""Does a response come before its cause? `causal_fit` has the method."""

from __future__ import annotations

import numpy as np

from sfg.analysis.checks import causal_fit
from sfg.analysis.checks.properties import Verdict
from sfg.analysis.inputs import one_number
from sfg.basics.arrays import Complexes, Reals
from sfg.basics.errors import SfgError, warn
from sfg.basics.kinds import Frequencies, Quantity
from sfg.basics.quantities import Range
from sfg.basics.units import hertz, si
from sfg.circuit.adapt import as_circuit, as_network
from sfg.circuit.band import measured_data
from sfg.circuit.circuit import BlockLike, as_part, flat_view
from sfg.network import Network
from sfg.network.building import without_noise
from sfg.network.labels import Entry

_TOLERANCE = Range("", 0)
# Below this, the fit's own error would count as a fault.
_LEAST_TOLERANCE = 1e-3
# A larger penalty would hold the fit below the size of real parts outside the band.
_LARGEST_PENALTY = 0.02
# A band narrower than this share of its top hides a lead of several periods.
_NARROW_BAND = 0.1
# One narrower than this is of no use either, if the data passes as well when reversed in time.
_OCTAVE = 0.5
# Times the width of a band, this is about the least lead that shows there.
_LEAST_LEAD = 0.4
# A regular sweep finds a deviation well above this for a lead of one period of its width.
_CLEARLY_SEEN = 0.1
# A phase that gains this much in a step is as likely to be a long delay that has wrapped round.
_DOUBTFUL_GAIN = np.pi / 4
# Steps within this share of each other make an even sweep.
_EVEN = 0.01
# An entry turns steadily if the mean of its turns is at least this share of their sizes.
_STEADY = 0.9
# A sweep that starts within so many steps of 0 Hz shows the phase there.
_NEAR_DC = 2
# A phase at 0 Hz with a sine above this is not that of a real number.
_NOT_REAL = 0.3


class Undecided(Verdict):
    """A verdict that the data does not settle. It is true if no fault shows."""

    def __str__(self) -> str:
        text = f"cannot tell whether it is causal: {self.note}"
        return text if self else f"{text}; {self.reason} at {hertz(self.frequency)}"


def check_causal(
    block: BlockLike, f: Frequencies | None = None, *, tol: Quantity = 0.02
) -> Verdict:
    """Whether the data could be that of a part which never responds before it is driven.

    Each entry is fitted by a causal response that stays bounded outside the band. The deviation is
    the largest error of that fit, less what noise or a coarse sweep explains. For an entry above 1,
    it is a share of that entry. Data over a band can only refute causality: a true verdict means
    that no fault shows. It is judged against real and constant references.

    Parameters
    ----------
    block : Block, Network, Circuit or skrf.Network
        With any number of ports.
    f : frequencies, optional
        In hertz, or as text. By default the block's own, which is best for data. A model that is
        the same at every frequency needs none, and is causal if its S is real.
    tol : float or str
        The largest deviation that passes, as a wave ratio. The default suits measured data, and
        anything below 0.001 counts as 0.001.

    Returns
    -------
    Verdict
        Its ``ports`` are (to, from), so that (2, 1) is S21. Where the data cannot tell, its
        ``note`` says why, and it is true unless a fault shows all the same.

    Warns
    -----
    SfgWarning
        If the data cannot tell: its sweep is too short, coarse, narrow or uneven.

    Examples
    --------
    A port extension of 150 ps at each end is too much for a line of 250 ps:

    >>> import numpy as np
    >>> import sfg
    >>> line = sfg.blocks.Line(50, 90, "1 GHz").at(np.linspace(0.1e9, 10e9, 100))
    >>> bool(sfg.check_causal(line)), bool(sfg.check_causal(line.shift_planes("150 ps")))
    (True, False)
    """
    limit = max(one_number("tol", tol, _TOLERANCE), _LEAST_TOLERANCE)
    network = as_network(block, f)
    try:
        plain = _against_resistors(network)
    except SfgError:
        verdict = _not_judged(network, limit, "it oscillates into real and constant references")
    else:
        is_flat = f is None and _is_flat_model(block)
        verdict = _judged_flat(plain, limit) if is_flat else _judged(plain, limit)
    if isinstance(verdict, Undecided):
        warn(f"{network.name or 'the network'}: {verdict.note}")
    return verdict


def _is_flat_model(block: BlockLike) -> bool:
    """For a block that was solved with no frequencies given: whether it needs none."""
    if isinstance(as_part(block), Network):
        return False
    circuit = as_circuit(block)
    return circuit.default_sweep is None and not measured_data(*flat_view(circuit))


def _against_resistors(network: Network) -> Network:
    """A complex or varying reference has a time response of its own, which need not be causal."""
    middle = abs(network.z0[len(network.f) // 2])
    return without_noise(network).renormalize(middle, "power")


def _not_judged(network: Network, tol: float, note: str) -> Verdict:
    return Undecided("causal", 0.0, float(network.f[0]), (1, 1), tol, "nothing was judged", note)


def _judged_flat(network: Network, tol: float) -> Verdict:
    """A constant's real part is an impulse at time 0. Its imaginary part spreads to both sides."""
    s = network.s[0]
    sizes = abs(s.imag) / np.maximum(abs(s), 1)
    row, column = divmod(int(sizes.argmax()), network.nports)
    label = Entry(row, column, network.modes).name
    reason = f"{label} has a phase of {np.angle(s[row, column], deg=True):.3g}° everywhere, even"
    return Verdict("causal", float(sizes.max()), 0.0, (row + 1, column + 1), tol, reason)


def _judged(network: Network, tol: float) -> Verdict:
    f, samples = causal_fit.tidied(network.f, network.s.reshape(len(network.f), -1))
    if len(f) < causal_fit.FEWEST_SAMPLES:
        note = f"it takes {causal_fit.FEWEST_SAMPLES} frequencies to judge causality, not {len(f)}"
        return _not_judged(network, tol, note)

    penalty = min(tol, _LARGEST_PENALTY)
    is_judged = causal_fit.fine_enough(f, samples, tol, penalty)
    early, late = causal_fit.leftover(f[is_judged], samples[is_judged], penalty)
    row, column = divmod(early.column, network.nports)
    label = Entry(row, column, network.modes).name
    reason = f"{label} is {early.size:.3g} away from a causal response"
    # A fault stands on its own if it is larger than anything that noise or the sweep leaves.
    if early.size > max(tol, late.size):
        note, is_in_doubt = _note_on_lead(f, samples[:, early.column], label, early.frequency)
    else:
        note = _note_on_sweep(f, f[~is_judged], late, tol)
        note = note or _note_on_band(f, samples, tol, penalty) or _note_on_gaps(f)
        is_in_doubt = bool(note)
    kind = Undecided if is_in_doubt else Verdict
    return kind("causal", early.size, early.frequency, (row + 1, column + 1), tol, reason, note)


def _note_on_sweep(f: Reals, left_out: Reals, late: causal_fit.Finding, tol: float) -> str:
    """Why a fault may have gone unseen, or "" if the sweep is a good one."""
    if len(left_out):
        return (
            f"the sweep is too coarse to judge causality at {len(left_out)} of its {len(f)} "
            f"frequencies, the first at {hertz(left_out[0])}"
        )
    if late.size > tol:
        return (
            "the sweep is too coarse, or the data too noisy, to judge causality near "
            f"{hertz(late.frequency)}"
        )
    return ""


def _note_on_band(f: Reals, samples: Complexes, tol: float, penalty: float) -> str:
    """Why the band may hide a fault, or "" if it is wide enough."""
    width = f[-1] - f[0]
    if width >= _OCTAVE * f[-1]:
        return ""
    if width >= _NARROW_BAND * f[-1]:
        reversed_in_time = causal_fit.leftover(f, samples.conj(), penalty)
        if reversed_in_time.early.size > tol:
            return ""
    lead = si(_LEAST_LEAD / width, "s", 1)
    return f"the band is too narrow to judge causality, unless it leads by more than {lead}"


def _note_on_gaps(f: Reals) -> str:
    """Try a lead that any regular sweep of this band would show."""
    lead = 1 / (f[-1] - f[0])
    probe = np.exp(2j * np.pi * f[:, None] * lead)
    if causal_fit.leftover(f, probe, _LARGEST_PENALTY).early.size > _CLEARLY_SEEN:
        return ""
    return f"the sweep is too uneven to judge causality; it may hide a lead of {si(lead, 's', 1)}"


def _note_on_lead(f: Reals, entry: Complexes, label: str, place: float) -> tuple[str, bool]:
    """At even steps, a steady lead has the samples of a long delay. Also whether that is likely."""
    steps = np.diff(f)
    step = steps[min(int(f.searchsorted(place)), len(steps) - 1)]
    turns = (entry[1:] * entry[:-1].conj())[abs(steps - step) < _EVEN * step]
    gain = float(np.angle(turns.sum()))
    is_steady = abs(turns.sum()) > _STEADY * abs(turns).sum() and gain * len(turns) > np.pi / 2
    if len(turns) < causal_fit.FEWEST_SAMPLES - 1 or not is_steady:
        return "", False
    period = 1 / step
    lead = period * gain / (2 * np.pi)
    note = (
        f"{label} leads by about {si(lead, 's', 2)}, unless the sweep is too coarse for a delay of "
        f"{si(period - lead, 's', 3)} or more"
    )
    return note, gain > _DOUBTFUL_GAIN or _is_complex_at_dc(f, entry)


def _is_complex_at_dc(f: Reals, entry: Complexes) -> bool:
    """Whether the first two samples point to a value at 0 Hz that is not real.

    A true lead does not. A delay that has wrapped round does, unless 0 Hz is on the sweep's grid.
    """
    steps_to_dc = f[0] / (f[1] - f[0])
    if steps_to_dc > _NEAR_DC or abs(entry[0]) < abs(entry).max() / 2:
        return False
    turn = np.angle(entry[1] * entry[0].conj())
    return bool(abs(np.sin(np.angle(entry[0]) - steps_to_dc * turn)) > _NOT_REAL)


def in_a_word(verdict: Verdict) -> str:
    """For a table: "yes", "no", or "?" where the data cannot show whether it is causal."""
    if isinstance(verdict, Undecided):
        return "?"
    return "yes" if verdict else "no"
