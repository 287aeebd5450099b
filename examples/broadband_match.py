"""Tune lines and stubs for a flat gain and a fair match from 8 to 12 GHz."""

from pathlib import Path

import numpy as np

import sfg
from sfg import blocks

fet = sfg.read_touchstone(Path(__file__).parents[1] / "touchstone_samples/fpd6836p70.s2p")
line, stub = blocks.Line(50, 45, "10 GHz"), blocks.Stub(50, 30, "10 GHz")
stage = sfg.cascade(line, stub, line, fet, line, stub)

lengths = {f"block{k}.degrees": (1, 170) for k in (1, 2, 3, 5, 6)}
impedances = {f"block{k}.z0": (20, 110) for k in (1, 2, 3, 5, 6)}
tuned = sfg.tune(
    stage,
    np.linspace(8e9, 12e9, 17),
    vary=lengths | impedances,
    limits=[
        "S21 above 10 dB from 8 to 12 GHz",
        "S21 below 13 dB from 8 to 12 GHz",
        "S11 below -7.5 dB from 8 to 12 GHz",
    ],
    starts=4,
)
print(tuned)
