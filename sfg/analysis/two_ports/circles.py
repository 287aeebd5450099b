"""Stability, gain and noise circles at one frequency."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from sfg.analysis.inputs import two_port, warn_of_rounding
from sfg.analysis.two_ports.amplifier import maximum_gain
from sfg.analysis.two_ports.terms import Terms, TwoPort
from sfg.basics.arrays import power
from sfg.basics.errors import SfgError, one_of
from sfg.basics.quantities import Range
from sfg.basics.text import Printable
from sfg.basics.units import db10, hertz, polar_text
from sfg.network import Network
from sfg.network.noise_parameters import input_correlation

Plane = Literal["source", "load"]
_FLATTEST = 1e-9
_SAME_DB = 1e-11
_DECIBELS = Range("dB", -300, 300)


@dataclass(frozen=True, repr=False)
class Circle(Printable):
    """A circle of reflections in the source or the load ``plane``.

    ``inside`` says whether the better side (stable, more gain, less noise) is within it.
    """

    centre: complex
    radius: float
    inside: bool
    plane: Plane
    kind: Literal["stability", "gain", "noise"]
    label: str

    def __str__(self) -> str:
        side = "inside" if self.inside else "outside"
        return f"{self.label}: {side} radius {self.radius:.4g} about {polar_text(self.centre)}"


def stability_circle(block: Any, f: float | str, plane: Plane) -> Circle:
    """The sources that make |Γout| = 1, or the loads that make |Γin| = 1."""
    network, terms = _seen_from(block, f, plane)
    label = f"stable {plane}s, {hertz(network.f[0])}"
    curvature = float(terms.curvature)
    if not curvature and not terms.c:  # this termination has no effect on the other port
        return Circle(0, np.inf, bool(terms.taken_other > 0), plane, "stability", label)
    curvature = _not_zero(curvature, float(abs(terms.c)) or abs(curvature))
    centre, radius = complex(terms.c.conj()) / curvature, float(terms.feedback) / abs(curvature)
    return Circle(centre, radius, curvature < 0, plane, "stability", label)


def gain_circle(block: Any, f: float | str, plane: Plane, gain_db: float) -> Circle:
    """The sources with this available gain, or the loads with this operating gain."""
    network, terms = _seen_from(block, f, plane)
    best, forward = maximum_gain(network), float(power(network.s[0, 1, 0]))
    wanted = 10 ** (_DECIBELS.check("gain_db", gain_db) / 10)
    if not forward or (best.unconditional[0] and wanted > best.gain[0] * (1 + 1e-9)):
        raise SfgError(f"{gain_db:g} dB is above the maximum gain of {db10(best.gain[0]):.4f} dB")
    g = wanted / forward
    curvature = _not_zero(float(1 + g * terms.curvature))
    square = float(1 - terms.rollett * g + (terms.feedback * g) ** 2)
    if square < -1e-6:
        raise SfgError(f"no termination gives {gain_db:g} dB; ask for less")
    label = f"{'GA' if plane == 'source' else 'GP'} {gain_db:g} dB"
    centre, radius = g * complex(terms.c.conj()) / curvature, max(square, 0) ** 0.5 / abs(curvature)
    return Circle(centre, radius, curvature > 0, plane, "gain", label)


def noise_circle(block: Any, f: float | str, noise_figure_db: float) -> Circle:
    """The sources that give this noise figure. For a passive part, pass `noise`'s ``network``."""
    network = _at_one_frequency(two_port(block, f))
    if network.noise is None:
        raise SfgError("it has no noise parameters; pass sfg.noise(circuit, f).network")
    noise, z0 = network.noise.at(network.f), complex(network.z0[0, 0])
    wanted_db = _DECIBELS.check("noise_figure_db", noise_figure_db)
    if wanted_db < noise.nf_min_db[0] - _SAME_DB:
        raise SfgError(f"{wanted_db:g} dB is below NFmin, which is {noise.nf_min_db[0]:.4f} dB")
    # With u = fixed + Γ·moving, (F − 1)·R0·(1 − |Γ|²) = u·C·uᴴ. This holds for |Γopt| = 1 too.
    correlation = input_correlation(noise)[0]
    fixed, moving = np.array([1, z0]), np.array([-1, z0.conjugate()])
    allowed = (10 ** (wanted_db / 10) - 1) * z0.real
    at_centre = (fixed @ correlation @ fixed.conj()).real
    curvature = allowed + (moving @ correlation @ moving.conj()).real
    label = f"NF {wanted_db:g} dB"
    if curvature <= 0:  # a noiseless part
        return Circle(0, 1, True, "source", "noise", label)
    centre = complex(-(fixed @ correlation @ moving.conj()) / curvature)
    square = abs(centre) ** 2 + (allowed - at_centre) / curvature
    return Circle(centre, float(np.sqrt(max(square, 0))), True, "source", "noise", label)


def _seen_from(block: Any, f: float | str, plane: Plane) -> tuple[Network, Terms]:
    one_of("plane", plane, ("source", "load"))
    part = TwoPort.of(block, f)
    network = _at_one_frequency(part.network)
    doubt = part.doubt(lambda sides: getattr(sides, plane).distance, floor=1)
    warn_of_rounding("the circle", doubt, network.f)
    return network, Terms(*(values[0] for values in getattr(part.sides, plane)))


def _at_one_frequency(network: Network) -> Network:
    if len(network.f) != 1:
        raise SfgError("a circle is for one frequency; give f as one value")
    return network


def _not_zero(value: float, scale: float = 1) -> float:
    """A straight line is drawn as a circle too large to tell from one."""
    return value if abs(value) > _FLATTEST * scale else _FLATTEST * scale
