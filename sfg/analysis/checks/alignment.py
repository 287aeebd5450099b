"""Bringing two parts to the same frequencies, modes and references, and saying what that took."""

from __future__ import annotations

import numpy as np

from sfg.basics.arrays import Array, Reals
from sfg.basics.errors import SfgError, listing, warn
from sfg.basics.frequencies import frequencies
from sfg.basics.kinds import Frequencies
from sfg.basics.units import band
from sfg.circuit.adapt import as_circuit, as_network
from sfg.circuit.band import measured_data
from sfg.circuit.circuit import BlockLike, Circuit, as_part, flat_view
from sfg.circuit.netlist import Part
from sfg.network import Network, interpolation, mixed_mode
from sfg.network.building import without_noise
from sfg.network.network import reference_text

_NAMES = ("the first", "the second")
# References this close, in ratio, are one reference that arithmetic rounded two ways.
_SAME_REFERENCE = 1e-12
# A step this many times as wide as another is clearly the coarser.
_COARSER = 1.5


def aligned(
    a: BlockLike, b: BlockLike, f: Frequencies | None
) -> tuple[Network, Network, tuple[str, ...]]:
    """Both as networks that differ only in S, and a note for each step that it took."""
    parts = as_part(a), as_part(b)
    if parts[0].nports != parts[1].nports:
        raise SfgError(
            f"a {parts[0].nports}-port cannot be compared with a {parts[1].nports}-port; "
            "select the ports that correspond first"
        )
    notes: list[str] = []
    known = _data_grids(parts)
    sweep = _usual_sweep(parts, known, notes) if f is None else frequencies(f)
    for name, grid in known.items():
        _, _, fractions = interpolation.locate(grid, sweep, f"the data of {name}")
        if count := np.count_nonzero(fractions):
            notes.append(f"{name} was interpolated at {count} of the frequencies")

    first, second = (without_noise(as_network(part, sweep)) for part in parts)
    first, second = _in_like_modes(first, second, notes)
    _doubt_the_order_of_ports(first, second, notes)
    return first, _against_references_of(first, second, notes), tuple(notes)


def left_out(a: BlockLike, b: BlockLike, compared: Reals) -> Reals:
    """The frequencies of either's data in the common band that are not among those compared."""
    parts = as_part(a), as_part(b)
    grids = _data_grids(parts)
    if len(grids) < 2 or _stated_sweeps(parts):
        return np.empty(0)
    everywhere = interpolation.shared_sweep(grids)
    return everywhere[~interpolation.are_among(everywhere, compared)]


def _data_grids(parts: tuple[Part, Part]) -> dict[str, Reals]:
    grids = zip(_NAMES, map(_data_grid, parts), strict=True)
    return {name: grid for name, grid in grids if grid is not None}


def _data_grid(part: Part) -> Reals | None:
    """The frequencies of a part's measured data; None for a model, which is exact anywhere."""
    if isinstance(part, Network):
        return part.f
    data = measured_data(*flat_view(as_circuit(part)))
    if not data:
        return None
    return interpolation.shared_sweep({name: network.f for name, network in data.items()})


def _usual_sweep(parts: tuple[Part, Part], grids: dict[str, Reals], notes: list[str]) -> Reals:
    """A network's own frequencies come first, then a circuit's sweep, then that of its data."""
    if stated := _stated_sweeps(parts):
        return frequencies(np.unique(np.concatenate(stated)))
    if grids:
        return _within_all_data(grids, notes)
    as_circuit(parts[0]).frequencies()  # an error, unless it is the same at every frequency
    return as_circuit(parts[1]).frequencies()


def _stated_sweeps(parts: tuple[Part, Part]) -> list[Reals]:
    """The circuits' default sweeps, unless a network's own frequencies overrule them."""
    if any(isinstance(part, Network) for part in parts):
        return []
    circuits = [part for part in parts if isinstance(part, Circuit)]
    return [circuit.default_sweep for circuit in circuits if circuit.default_sweep is not None]


def _within_all_data(grids: dict[str, Reals], notes: list[str]) -> Reals:
    """The points of the coarser sweep in the common band, as the finer one interpolates better."""
    shared = interpolation.shared_sweep(grids)
    is_inside = {name: interpolation.within(f, shared[0], shared[-1]) for name, f in grids.items()}
    if not all(inside.all() for inside in is_inside.values()):
        covered = " and ".join(f"{name} covers {band(f)}" for name, f in grids.items())
        _doubt(f"{covered}, so only {band(shared)} is compared", notes)
    inside = {name: f[is_inside[name]] for name, f in grids.items() if is_inside[name].any()}
    names = sorted(inside, key=lambda name: len(inside[name]))
    points = inside[names[0]]
    if len(names) == 2 and len(shared) > 1:
        # A logarithmic sweep is the coarser at its top, however many points it has.
        fewer, more = (grids[name] for name in names)
        others = inside[names[1]]
        kept = points[~_is_coarser(more, fewer, points)]
        points = np.concatenate([kept, others[_is_coarser(more, fewer, others)]])
    # An edge that rounding put just outside the other's band moves onto that band.
    return frequencies(np.unique(points.clip(shared[0], shared[-1])))


def _is_coarser(grid: Reals, other: Reals, f: Reals) -> Array:
    return np.asarray(_steps_at(grid, f) > _COARSER * _steps_at(other, f))


def _steps_at(grid: Reals, f: Reals) -> Reals:
    """The step of a sweep that holds each of ``f``. A sweep of one point has steps of 0."""
    steps = np.diff(grid, append=grid[-1])
    below = grid[:-1].searchsorted(f, side="right") - 1
    return np.asarray(steps[below.clip(0)])


def _in_like_modes(first: Network, second: Network, notes: list[str]) -> tuple[Network, Network]:
    if first.modes == second.modes:
        return first, second
    if sorted(first.modes) == sorted(second.modes):
        notes.append("the second's modes were put in the order of the first's")
        return first, second.select(*(second.modes.index(mode) + 1 for mode in first.modes))
    held = f"the first has {_modes_text(first)} and the second has {_modes_text(second)}"
    if _has_every_mode(first) and _has_every_mode(second) and not _lost_its_modes(first, second):
        note = f"{held}, so they are compared single-ended"
        if first.modes and second.modes:
            _doubt(f"{note}; if their lines are numbered differently, use select on those", notes)
        else:
            notes.append(note)
        return first.single_ended(), second.single_ended()
    letters = [[mode[0] for mode in network.modes] for network in (first, second)]
    if all(letters) and letters[0] != letters[1]:
        raise SfgError(f"{held}; select the same modes of both")
    _doubt(f"{held}; their ports are taken to correspond", notes)
    return first, second


def _lost_its_modes(first: Network, second: Network) -> bool:
    """Whether one has no modes but the other's references, as version 1 holds mixed-mode data."""
    is_uneven = (first.z0 != first.z0[:, :1]).any()
    is_alike = np.allclose(first.z0, second.z0, rtol=_SAME_REFERENCE, atol=0)
    return bool(is_uneven and is_alike and not (first.modes and second.modes))


def _modes_text(network: Network) -> str:
    return f"the modes {' '.join(network.modes)}" if network.modes else "no modes"


def _has_every_mode(network: Network) -> bool:
    try:
        mixed_mode.places(network.modes)
    except SfgError:
        return False
    return True


def _doubt_the_order_of_ports(first: Network, second: Network, notes: list[str]) -> None:
    names, others = first.port_names, second.port_names
    if names != others and sorted(names) == sorted(others):
        _doubt(
            f"the first's ports are {listing(names)} and the second's are {listing(others)}; "
            "they are compared by number, not by name",
            notes,
        )


def _against_references_of(first: Network, second: Network, notes: list[str]) -> Network:
    if not np.allclose(first.z0, second.z0, rtol=_SAME_REFERENCE, atol=0):
        before, after = _references_text(second), _references_text(first)
        notes.append(f"the second was renormalised from {before} to {after}")
    if first.s_def != second.s_def and (first.z0.imag.any() or second.z0.imag.any()):
        notes.append(f"the second's {second.s_def} waves were converted to {first.s_def} waves")
    return second.renormalize(first.z0, first.s_def)


def _references_text(network: Network) -> str:
    is_constant = (network.z0 == network.z0[0]).all()
    return reference_text(network) if is_constant else "references that vary with frequency"


def _doubt(message: str, notes: list[str]) -> None:
    notes.append(message)
    warn(message)
