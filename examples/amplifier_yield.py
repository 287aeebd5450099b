"""The yield of a balanced amplifier whose hybrids and transistors vary."""

from pathlib import Path

import numpy as np
from scipy import stats

import sfg

amp = sfg.load_circuit(Path(__file__).with_name("balanced_amplifier.toml"))
fet = amp.blocks["top"]
# Synthetic stand-ins for a lot of measured transistors.
lot = [sfg.Network(fet.f, fet.s * [[1, 1], [gain, 1]]) for gain in (0.94, 0.98, 1, 1.02, 1.06)]

run = sfg.monte_carlo(
    amp,
    np.linspace(8e9, 12e9, 41),
    vary={
        "top": lot,
        "bottom": lot,
        "split.imbalance_db": stats.norm(0, 0.4),
        "split.imbalance_degrees": stats.uniform(-5, 10),
    },
    limits=["S21 above 9 dB from 8 to 12 GHz", "S11 below -23 dB from 8 to 12 GHz"],
    trials=2000,
    seed=1,
)
print(run)
