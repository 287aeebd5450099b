"""The references of a network in an MDIF or a CITI file, and its S-parameters against them."""

from __future__ import annotations

import numpy as np

from sfg.basics.arrays import Complexes
from sfg.basics.errors import SfgError
from sfg.network import mixed_mode, parameters, waves
from sfg.touchstone.comments.precedence import Stated, follow_statements, port_impedances
from sfg.touchstone.comments.references import split_off_statements
from sfg.touchstone.comments.solvers import Remarks
from sfg.touchstone.sets.sweeps import Sweep
from sfg.touchstone.sets.traces import Matrix, Roles
from sfg.touchstone.text.request import Request
from sfg.touchstone.text.source import Source


def references_of(
    source: Source,
    sweep: Sweep,
    roles: Roles,
    matrix: Matrix,
    ports: range,
    remarks: Remarks,
    request: Request,
) -> tuple[Complexes, str]:
    """Shaped (frequencies, ports), with the kind of wave. A field solver's are traveling waves."""
    is_overruled = "references" in request.options
    statements, _ = split_off_statements(remarks.comments, len(ports))
    if matrix.modes:
        has_own = roles.references or remarks.z0 is not None or statements or sweep.references
        is_in_doubt = bool(has_own) and not is_overruled
        return _modal_references(source, sweep, matrix.modes, is_in_doubt=is_in_doubt), "power"
    if roles.references and not is_overruled:
        s_def = "power" if roles.reference_kind == "portz" else "traveling"
        z0 = _traced_references(source, sweep, roles, ports)
        # No comment overrules these, but one that disagrees is noted.
        follow_statements(source, statements, tuple(z0[0]), "one for each", tuple(ports))
        return z0, s_def
    if (listed := port_impedances(source, remarks, statements)) is not None:
        return listed, remarks.s_def or "traveling"
    stated = sweep.references
    if stated is None:
        stated, is_complete = follow_statements(
            source, statements, (50,) * len(ports), "nothing", tuple(ports)
        )
        if not is_complete and (matrix.parameter == "s" or _is_normalised(sweep, request)):
            source.note('it has no reference, so 50 Ω was assumed; to set it, pass options="R 50"')
    elif len(stated) not in (1, len(ports)):
        raise source.error(f"{len(stated)} references for {len(ports)} ports", sweep.line)
    elif statements and not is_overruled:
        how: Stated = "one for all" if len(stated) == 1 else "one for each"
        of_each = stated * (len(ports) // len(stated))
        stated, _ = follow_statements(source, statements, of_each, how, tuple(ports))
    shape = len(sweep.f), len(ports)
    return np.broadcast_to(np.array(stated, dtype=complex), shape), remarks.s_def or "power"


def _traced_references(source: Source, sweep: Sweep, roles: Roles, ports: range) -> Complexes:
    for port in ports:
        if port not in roles.references:
            raise source.error(
                f"it gives the reference of some ports, but not of port {port}; "
                'pass options="R 50", with one value or one for each port',
                sweep.line,
            )
    z0 = np.stack([sweep.traces[roles.references[port]] for port in ports], axis=1)
    if not np.isfinite(z0).all():
        raise source.error("a port's reference is not a finite number", sweep.line)
    if roles.reference_kind == "zpi":
        source.note(
            "each port's Zpi was taken as its reference; "
            'if the solver renormalised the data, pass options="R 50"'
        )
    return z0.astype(complex)


def _modal_references(
    source: Source, sweep: Sweep, modes: tuple[str, ...], *, is_in_doubt: bool
) -> Complexes:
    """From the reference of each line. It ``is_in_doubt`` if the file's may be a mode's."""
    if is_in_doubt:
        raise source.error(
            "it gives a reference, which in mixed mode may be a line's or a mode's; "
            'pass that of one line, as in options="R 50" for a differential 100 Ω',
            sweep.line,
        )
    source.note(
        "it is mixed-mode, and does not say which lines were paired, "
        f"so the network's ports were named {' '.join(modes)}"
    )
    if sweep.references is None:
        source.note(
            "it has no reference, so 50 Ω was assumed for each line, which makes 100 Ω for a "
            'differential mode and 25 Ω for a common one; to set a line\'s, pass options="R 50"'
        )
    stated = sweep.references or (50,)
    lines = 2 * len({mode[1:] for mode in modes})
    if len(stated) not in (1, lines):
        raise source.error(f"{len(stated)} references for {lines} single-ended ports", sweep.line)
    z0 = np.broadcast_to(np.array(stated, dtype=complex), (len(sweep.f), lines))
    return mixed_mode.modal_references(modes, z0)


def as_scattering(
    source: Source,
    sweep: Sweep,
    parameter: str,
    values: Complexes,
    z0: Complexes,
    s_def: str,
    request: Request,
) -> Complexes:
    _note_scale(source, sweep, parameter, z0, request)
    if parameter == "s" or not _is_normalised(sweep, request):
        return parameters.to_s(parameter, values, z0, s_def, sweep.f)
    # As in Touchstone, the option line's R scales the values, whatever else gives the references.
    scale = z0 if sweep.references is None else np.broadcast_to(sweep.references, z0.shape) + 0j
    if scale.imag.any():
        raise SfgError(
            "values cannot be normalised to a complex reference; "
            'pass options="unnormalised" if they are in ohms and siemens'
        )
    # Normalised values are those of the same network scaled to references of 1 Ω.
    s = parameters.to_s(parameter, values, np.ones(z0.shape), "power", sweep.f)
    if (scale == z0).all():
        return s
    voltages, currents = waves.voltages_and_currents(s, scale, "power")
    return waves.scattering(voltages, currents, z0, s_def, sweep.f)


def _is_normalised(sweep: Sweep, request: Request) -> bool:
    return request.options.get("normalised", sweep.is_normalised)


def _note_scale(
    source: Source, sweep: Sweep, parameter: str, z0: Complexes, request: Request
) -> None:
    """Programs disagree on whether an option line's R scales Y and Z."""
    is_settled = "normalised" in request.options
    if parameter == "s":
        if is_settled:
            source.note("S-parameters have no unit, so whether they are normalised has no effect")
    elif not is_settled and (sweep.is_normalised or sweep.has_option_line) and (z0 != 1).any():
        taken = "normalised to the reference" if sweep.is_normalised else "in ohms and siemens"
        source.note(
            f"its {parameter.upper()} data was taken as {taken}; "
            'to settle it, pass options="normalised" or "unnormalised"'
        )
