"""With real branch-line couplers, a balanced amplifier is matched only near their centre."""

from pathlib import Path

import numpy as np

import sfg
from sfg import blocks

amp = sfg.load_circuit(Path(__file__).with_name("balanced_amplifier.toml"))
for name in ("split", "join"):
    amp.replace(name, blocks.BranchLineCoupler("10 GHz", line_loss_db=0.03))

result = amp.solve(np.linspace(8e9, 12e9, 5))
gain_db, return_loss_db = -sfg.insertion_loss_db(result), sfg.return_loss_db(result)
for f, gain, loss in zip(result.f, gain_db, return_loss_db, strict=True):
    print(f"{f / 1e9:4.0f} GHz   gain {gain:5.2f} dB   return loss {loss:5.1f} dB")
