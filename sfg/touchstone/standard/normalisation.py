"""Whether Y, Z, H and G values are in units of the reference, or in ohms and siemens.

Version 1 asks for the first and version 2 for the second, but some programs write ohms in both.
"""

from __future__ import annotations

import re

import numpy as np

from sfg.basics.arrays import Complexes, Reals
from sfg.basics.units import hertz, si
from sfg.touchstone.comments.legends import Legend
from sfg.touchstone.standard.header import Header
from sfg.touchstone.text.source import Line, Source

# The writer's comment. It spares a true high impedance the warning.
NORMALISED = "The values are in units of the reference, as version 1 asks"

# Ohms that are taken for units of 50 Ω are 50 times too large, and siemens are 50 times too small.
# Either way a port looks open: |1 − S11| = 2/|1 + z| is below this, so |1 + z| is above 10.
_NEARLY_OPEN = 0.2
_UNNORMALISED = re.compile(r"\b(?:un-?|non-?|not |de-?)normali[sz]ed", re.IGNORECASE)
_IN_OHMS = re.compile(r"\bin (?:ohms|siemens|mhos)\b", re.IGNORECASE)
_NORMALISED = re.compile(r"\bnormali[sz]ed\b|created with skrf", re.IGNORECASE)
_UNIT_IN_HEADING = re.compile(r"[(\[](?:ohms?|Ω|siemens|mhos?|s)[)\]]", re.IGNORECASE)
_ABOUT_NOISE = re.compile(r"\brn\b|noise", re.IGNORECASE)
_ABOUT_THE_REFERENCE = re.compile(r"\breference|\bz0\b", re.IGNORECASE)


def is_normalised(source: Source, header: Header) -> bool:
    stated = header.options.normalised
    if header.options.parameter == "s":
        if stated is not None:
            source.note("S-parameters have no unit, so whether they are normalised has no effect")
        return False
    return header.version == 1 if stated is None else stated


def doubt_normalisation(
    source: Source,
    header: Header,
    f: Reals,
    s: Complexes,
    comments: list[Line],
    legends: list[Legend],
) -> None:
    """Warn if values that were taken as normalised, and gave ``s``, look as if they were not."""
    if header.options.normalised is not None or set(header.references) == {1}:
        return
    sign = _sign_of_ohms(s, comments, legends)
    if sign is None:
        return
    letter = header.options.parameter.upper()
    source.note(
        f"the {letter}-parameters were taken as normalised to the reference, as version 1 asks, "
        f'but {sign}; if they are in ohms and siemens, pass options="unnormalised", '
        f'and if not, options="normalised"{_both_readings(header, f, s)}'
    )


def _both_readings(header: Header, f: Reals, s: Complexes) -> str:
    """The numbers cannot settle it, but whoever knows a one-port can tell from its impedance."""
    middle = len(f) // 2
    gamma, resistance = s[middle, 0, 0], header.references[0].real
    if header.ports > 1 or gamma == 1:
        return ""
    ohms = float(abs(resistance * (1 + gamma) / (1 - gamma)))
    return (
        f". At {hertz(f[middle])}, |Z| was read as {si(ohms, 'Ω', 3)}, "
        f"and unnormalised it is {si(ohms / resistance, 'Ω', 3)}"
    )


def _sign_of_ohms(s: Complexes, comments: list[Line], legends: list[Legend]) -> str | None:
    texts = [line.text for line in comments]
    if NORMALISED in texts:
        return None
    texts = [text for text in texts if not _ABOUT_NOISE.search(text)]
    of_the_values = [text for text in texts if not _ABOUT_THE_REFERENCE.search(text)]
    headings = [legend.text for legend in legends]
    saying_so = [
        *filter(_UNNORMALISED.search, texts),
        *filter(_IN_OHMS.search, of_the_values),
        *filter(_UNIT_IN_HEADING.search, headings),
    ]
    if saying_so:
        return f"a comment says {saying_so[0][:60]!r}"
    if any(map(_NORMALISED.search, texts)):
        return None
    least_open = abs(1 - s.diagonal(axis1=1, axis2=2)).max(axis=1)
    if np.median(least_open) < _NEARLY_OPEN:
        return "then every port is nearly an open circuit"
    return None
