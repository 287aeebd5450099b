"""A two-port's noise parameters, from the traces NFmin, Sopt and Rn."""

from __future__ import annotations

import numpy as np

from sfg.basics.errors import SfgError
from sfg.network import Network, NoiseParameters
from sfg.touchstone.sets.sweeps import Sweep
from sfg.touchstone.sets.traces import NOISE, Roles
from sfg.touchstone.text import records
from sfg.touchstone.text.request import Request
from sfg.touchstone.text.source import Source

_LEAST_TELLING_REFERENCE = 20  # ohms; below it, a normalised Rn is too like one in ohms
_ROUGHLY = 0.5  # measured noise parameters often miss their bound


def noise_of(
    source: Source, sweep: Sweep, roles: Roles, network: Network, request: Request
) -> NoiseParameters | None:
    """``sweep`` holds the noise of ``network``, with or without its S-parameters."""
    columns = [sweep.traces[roles.noise[name]] for name in NOISE]
    f, (nf_min_db, gamma_opt, rn) = records.in_order(
        source, sweep.f, sweep.lines, columns, request.repeated
    )
    try:
        z0 = _reference(sweep, roles, network)
        ohms = rn.real * z0 if sweep.is_normalised else rn.real
        noise = NoiseParameters(f, nf_min_db.real, gamma_opt, ohms, z0)
    except SfgError as error:
        source.note(f"the noise data was dropped: {error}", sweep.line)
        return None
    if sweep.is_normalised and _fits_ohms(noise):
        source.note(
            f"rn was multiplied by {z0:g} Ω, as the format has it, but it looks to be in ohms "
            f"already; if so, divide that column by {z0:g}",
            sweep.line,
        )
    return noise


def _reference(sweep: Sweep, roles: Roles, network: Network) -> float:
    if network.nports != 2:
        raise SfgError("only a two-port can have it")
    is_apart = not roles.matrices
    z0 = np.array(sweep.references[:1]) if is_apart and sweep.references else network.z0[:, 0]
    if z0.imag.any() or (z0 != z0[0]).any():
        raise SfgError("it needs one real reference at port 1")
    return float(z0[0].real)


def _fits_ohms(noise: NoiseParameters) -> bool:
    """Whether Rn would still suit a real part if it were z0 times smaller.

    A real part has 4·Rn·Gopt ≥ Fmin − 1, and a transistor has it within a factor of about two.
    """
    if noise.z0 < _LEAST_TELLING_REFERENCE:
        return False
    gamma = noise.gamma_opt
    g_opt = (1 - abs(gamma) ** 2) / abs(1 + gamma) ** 2 / noise.z0
    excess = 10 ** (noise.nf_min_db / 10) - 1
    is_possible = (excess > 0) & (4 * noise.rn / noise.z0 * g_opt >= _ROUGHLY * excess)
    return bool(is_possible.all())
