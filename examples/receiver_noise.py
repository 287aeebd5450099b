"""The noise budget of a balanced low-noise amplifier behind a lossy cable."""

from pathlib import Path

import sfg
from sfg import blocks

fet = sfg.read_touchstone(Path(__file__).parents[1] / "touchstone_samples/low_noise_fet.s2p")
lna = sfg.load_circuit(Path(__file__).with_name("balanced_amplifier.toml"))
lna.replace("top", fet)
lna.replace("bottom", fet)

receiver = sfg.Circuit()
receiver.add("cable", blocks.Attenuator(loss_db=0.5))
receiver.add("lna", lna)
receiver.add("second", blocks.Amplifier(gain_db=20, noise_figure_db=4))
receiver.connect("cable.2", "lna.1")
receiver.connect("lna.2", "second.1")
receiver.expose("cable.1")
receiver.expose("second.2")

budget = sfg.noise(receiver, ["4 GHz", "6 GHz", "8 GHz"])
print(budget, budget.parameters, sep="\n\n")
