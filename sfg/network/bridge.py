"""Networks to and from scikit-rf."""

from __future__ import annotations

from typing import Any

import numpy as np

from sfg.basics.errors import SfgError, warn
from sfg.network import mixed_mode
from sfg.network.noise_export import exported_comments
from sfg.network.noise_origin import LOST_COMMENTS
from sfg.network.noise_parameters import NoiseParameters, from_input_correlation, input_correlation


def is_skrf_network(thing: object) -> bool:
    """Tell without importing scikit-rf."""
    return any(
        (base.__module__, base.__name__) == ("skrf.network", "Network")
        for base in type(thing).__mro__
    )


def _noise_unit() -> float:
    from skrf import constants

    return float(4 * constants.K_BOLTZMANN * constants.T0)


def to_skrf(network: Any) -> Any:
    import skrf

    comments = exported_comments(network, "a skrf.Network")
    if network.modes:
        comments += (mixed_mode.COMMENT + " ".join(network.modes),)
    twin = skrf.Network(
        frequency=skrf.Frequency.from_f(network.f.copy(), unit="Hz"),
        s=network.s.copy(),
        z0=network.z0.copy(),
        s_def=network.s_def,
        name=network.name or None,
        comments="\n".join(comments),
    )
    if network.port_names:
        twin.port_names = list(network.port_names)
    if network.modes:
        twin.port_modes = np.array([mode[0] for mode in network.modes])
    if network.noise:
        twin.noise = _noise_unit() * input_correlation(network.noise)
        twin.noise_freq = skrf.Frequency.from_f(network.noise.f.copy(), unit="Hz")
    return twin


def contents_of(other: Any) -> tuple[dict[str, Any], tuple[str, ...]]:
    """`Network`'s arguments, and the modes."""
    if not is_skrf_network(other):
        raise SfgError(f"from_skrf takes a skrf.Network, not {type(other).__name__}")
    lines = (other.comments or "").splitlines()
    # scikit-rf keeps the space after a file's comment mark.
    lines = [line.strip() if _is_ours(line.strip()) else line for line in lines]
    comments = [line for line in lines if not line.startswith(mixed_mode.COMMENT)]
    noise = _noise(other)
    if other.noisy and noise is None and LOST_COMMENTS["unknown"] not in comments:
        comments.append(LOST_COMMENTS["unknown"])
    arguments = {
        "f": other.f,
        "s": other.s,
        "z0": other.z0,
        "s_def": other.s_def or "power",
        "noise": noise,
        "name": other.name or "",
        "comments": comments,
        "port_names": [str(name or "") for name in other.port_names or ()],
    }
    return arguments, _modes(other, lines)


def _is_ours(comment: str) -> bool:
    return comment in LOST_COMMENTS.values() or comment.startswith(mixed_mode.COMMENT)


def _noise(other: Any) -> NoiseParameters | None:
    # One entry of a noisy two-port, such as its s11, still holds the two-port's noise.
    if not other.noisy or other.nports != 2:
        return None
    f = other.noise_freq.f
    correlation = np.asarray(other.noise, dtype=complex) / _noise_unit()
    if correlation.shape != (len(f), 2, 2):
        warn("the skrf.Network's noise does not fit its noise_freq, so it was left out")
        return None
    # scikit-rf fills in NaN beyond the noise data, and zeros where it extrapolates to DC.
    known = np.isfinite(correlation).all(axis=(1, 2)) & ((f > 0) | correlation.any(axis=(1, 2)))
    if not known.any():
        return None
    z0 = float(other.z0[0, 0].real)
    return from_input_correlation(f[known], correlation[known], z0 if z0 > 0 else 50.0)


def _modes(other: Any, comments: list[str]) -> tuple[str, ...]:
    letters = "".join(str(letter).upper() for letter in other.port_modes)
    if set(letters) <= {"S"}:
        return ()
    if len(letters) != other.nports or not set(letters) <= set("DCS"):
        warn(f"the skrf.Network's port_modes, {letters}, do not fit its ports, and were left out")
        return ()
    references = abs(other.z0[0])
    by_letter = {kind: references[[letter == kind for letter in letters]] for kind in "DC"}
    if any(d < c for d, c in zip(by_letter["D"], by_letter["C"], strict=False)):
        warn(
            "a differential port of the skrf.Network has a lower reference than its common-mode "
            "port; check port_modes, which scikit-rf leaves behind when it renumbers ports"
        )
    for comment in comments:
        stated = comment.removeprefix(mixed_mode.COMMENT).split()
        if comment.startswith(mixed_mode.COMMENT) and [mode[0] for mode in stated] == list(letters):
            return tuple(stated)
    return mixed_mode.from_letters(letters)
