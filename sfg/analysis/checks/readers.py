"""A file as this library read it, against the same file as scikit-rf reads it."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sfg.analysis.checks import peer_faults, scikit_rf
from sfg.analysis.checks.difference import SAME_ANSWER, Crosscheck, largest_difference
from sfg.analysis.checks.scikit_rf import Reading
from sfg.basics.errors import SfgError, warn, without_warnings
from sfg.basics.storage import read_bytes
from sfg.network import Network, waves
from sfg.network.mixed_mode import REFERENCE_RATIOS
from sfg.touchstone import ports_in_name, read_networks
from sfg.touchstone.text.foreign import set_format
from sfg.touchstone.text.source import MAX_BYTES, Source

_SAME_NUMBER = 1e-12  # relative; two readers differ only in how they round a unit's factor
_NEEDS_A_NAME = "it needs a version 1 file's port count in its name"
_SCALES_MODES = "it takes the modes' Port Impedance comments for those of the lines"
_WRONG_WAVES = "it turns other parameters into power waves, whatever the file's definition"


class _Comparison(NamedTuple):
    """The difference; and what scikit-rf reads otherwise, if that leaves nothing to compare."""

    found: Crosscheck
    other_reading: str = ""


def compare_readers(ours: Network) -> Crosscheck:
    assert ours.path is not None
    name = ours.path.name
    text = scikit_rf.decoded(read_bytes(ours.path, MAX_BYTES))
    if kind := set_format(Source(name, text.encode())):
        return _compare_member(ours, text, kind)
    first: _Comparison | None = None
    try:
        first = _compared(ours, scikit_rf.read(text, name))
    except SfgError as error:
        is_table = name.lower().endswith(".csv") and not peer_faults.is_version_1(text)
        why = "it is a CSV, not Touchstone" if is_table else str(error)
    if first and first.found.max_error <= SAME_ANSWER:
        return first.found

    as_read = first.found if first else _no_comparison(ours, point=0, port=0)
    faults, second = _clear_of_faults(ours, text, name)
    last = second or first
    if last is None:
        return _unread(ours, why)
    _tell_other_reading(ours, last)
    if second is None:
        return as_read
    left = second.found.max_error
    where = as_read if left <= SAME_ANSWER else second.found
    return replace(
        where, max_error=as_read.max_error, peer_fault=", and ".join(faults), unexplained=left
    )


def _compare_member(ours: Network, text: str, kind: str) -> Crosscheck:
    """A network of an MDIF or a CITI file, against scikit-rf's at the same place."""
    assert ours.path is not None
    try:
        theirs = scikit_rf.read_set(text, ours.path.name, kind)
    except SfgError as error:
        return _unread(ours, f"as {kind}: {error}")
    place, count = _place_in_file(ours, len(theirs))
    if count == len(theirs):
        comparison = _compared(ours, theirs[place])
    else:
        what = f"{len(theirs)} networks, where sfg has {count}"
        comparison = _Comparison(_no_comparison(ours, 0, 0), what)
    _tell_other_reading(ours, comparison)
    return comparison.found


def _place_in_file(ours: Network, their_count: int) -> tuple[int, int]:
    """Its index among its file's networks, and their number."""
    assert ours.path is not None
    try:
        with without_warnings():
            members = read_networks(ours.path, repeated="first")
    except SfgError:  # it needs the options that it was read with, which are not recorded
        if their_count == 1:
            return 0, 1
        raise SfgError(
            f"{ours.path} holds several networks and cannot be read without options, so this "
            "one's place among them is unknown; correct the file to cross-check it"
        ) from None
    if len(members) == 1:
        return 0, 1
    for place, member in enumerate(members):
        if member.variables.items() <= ours.variables.items():
            return place, len(members)
    raise SfgError(f"{ours.path} no longer holds a network with these variables; read it again")


def _unread(ours: Network, why: str) -> Crosscheck:
    return replace(_no_comparison(ours, 0, 0), peer_fault=why, unexplained=None)


def _tell_other_reading(ours: Network, comparison: _Comparison) -> None:
    if comparison.other_reading:
        warn(
            f"{ours.path}: scikit-rf reads {comparison.other_reading}; "
            "check the file's header and comments"
        )


def _clear_of_faults(
    ours: Network, text: str, name: str
) -> tuple[tuple[str, ...], _Comparison | None]:
    """The known faults that this file meets, and the comparison without them, if there is one."""
    naming: tuple[str, ...] = ()
    if ports_in_name(name) is None and peer_faults.is_version_1(text):
        name, naming = f"file.s{ours.nports}p", (_NEEDS_A_NAME,)
    file = peer_faults.restated(text, name)
    faults = naming + file.faults
    try:
        theirs = scikit_rf.read(file.text, name)
        has_modes = "[mixed-mode order]" in text.lower() and len(ours.modes) == theirs.z0.shape[1]
        if has_modes and theirs.s_def:
            faults += (_SCALES_MODES,)
            theirs = theirs._replace(z0=theirs.z0 / [REFERENCE_RATIOS[x[0]] for x in ours.modes])
        if file.is_scaled:
            theirs = _with_true_references(theirs, text, name)
        elif theirs.parameter != "s" and theirs.z0.imag.any() and theirs.s_def != "power":
            faults += (_WRONG_WAVES,)
            ours, theirs = ours.renormalize(s_def="power"), theirs._replace(s_def="power")
    except SfgError:
        return (), None
    return faults, _compared(ours, theirs) if faults else None


def _with_true_references(at_one_ohm: Reading, text: str, name: str) -> Reading:
    """The reading at 1 Ω, with the references that scikit-rf finds in the file itself."""
    theirs = scikit_rf.read(peer_faults.restated(text, name, scales=False).text, name)
    if theirs.s_def and not peer_faults.has_empty_r(text) and len(theirs.f) == len(at_one_ohm.f):
        # The values are in units of the option line's R, and comments give other references.
        resistances = np.broadcast_to(theirs.stated, theirs.z0.shape)
        v, i = waves.voltages_and_currents(at_one_ohm.s, resistances, "power")
        return theirs._replace(s=waves.scattering(v, i, theirs.z0, theirs.s_def, theirs.f))
    return at_one_ohm._replace(z0=theirs.z0, s_def=theirs.s_def)


def _no_comparison(ours: Network, point: int, port: int) -> Crosscheck:
    return Crosscheck(math.inf, float(ours.f[point]), (port + 1, port + 1), "reader")


def _compared(ours: Network, theirs: Reading) -> _Comparison:
    """Equal S-parameters mean the same only at equal frequencies and against equal references."""
    if theirs.s.shape[1] != ours.nports:
        what = f"a {theirs.s.shape[1]}-port, where sfg has a {ours.nports}-port"
        return _Comparison(_no_comparison(ours, 0, 0), what)
    candidates = [_one_row_each(theirs, kept) for kept in ("first", "last", "mean")]
    if len(candidates[0].f) == len(theirs.f):
        del candidates[1:]
    # The caller chose among repeated rows, and the network does not record how.
    comparisons = [_row_by_row(ours, candidate) for candidate in candidates]
    return min(comparisons, key=lambda comparison: comparison.found.max_error)


def _one_row_each(theirs: Reading, kept: str) -> Reading:
    """scikit-rf leaves the rows as they come, where sfg sorts them and merges repeats."""
    order = theirs.f.argsort(kind="stable")
    f, first, count = np.unique(theirs.f[order], return_index=True, return_counts=True)
    rows = order[first + count - 1 if kept == "last" else first]
    s = theirs.s[rows]
    if kept == "mean":
        s = np.add.reduceat(theirs.s[order], first)
        s /= count[:, None, None]
    return theirs._replace(f=f, s=s, z0=theirs.z0[rows])


def _row_by_row(ours: Network, theirs: Reading) -> _Comparison:
    def other(what: str, point: int, port: int = 0) -> _Comparison:
        return _Comparison(_no_comparison(ours, point, port), what)

    if len(theirs.f) != len(ours.f):
        return other(f"{len(theirs.f)} frequencies, where sfg has {len(ours.f)}", 0)
    same_f = np.isclose(theirs.f, ours.f, rtol=_SAME_NUMBER, atol=0)
    if not same_f.all():
        point = int(same_f.argmin())
        what = f"the frequency {theirs.f[point]:.13g} Hz, where sfg has {ours.f[point]:.13g} Hz"
        return other(what, point)

    same_z0 = np.isclose(theirs.z0, ours.z0, rtol=_SAME_NUMBER, atol=0)
    if not same_z0.all():
        point, port = np.argwhere(~same_z0)[0].tolist()
        their_z0, our_z0 = _ohms(theirs.z0[point, port]), _ohms(ours.z0[point, port])
        what = f"a reference of {their_z0} at port {port + 1}, where sfg has {our_z0}"
        return other(what, point, port)

    # The kinds of wave differ only for a complex reference.
    is_complex = ours.z0.imag != 0
    if is_complex.any() and theirs.s_def not in (None, ours.s_def):
        point, port = np.argwhere(is_complex)[0].tolist()
        return other(f"{theirs.s_def} waves, where sfg has {ours.s_def} waves", point, port)
    return _Comparison(largest_difference(ours, theirs.s, "reader"))


def _ohms(z: complex) -> str:
    return f"{z:g} Ω" if z.imag else f"{z.real:g} Ω"
