"""Match the pHEMT at 10 GHz, and solve the whole stage for its maximum available gain."""

from pathlib import Path

import sfg

fet = sfg.read_touchstone(Path(__file__).parents[1] / "touchstone_samples/fpd6836p70.s2p")
best = sfg.conjugate_match(fet, "10 GHz")

# Each network matches 50 Ω to the transistor's own impedance: the conjugate of the best one.
before = sfg.matching_networks("10 GHz", z_load=best.z_source[0].conjugate())[0]
after = sfg.matching_networks("10 GHz", z_source=best.z_load[0].conjugate(), kind="stub")[0]
stage = sfg.cascade(before, fet, after)

gain_db = sfg.db10(sfg.transducer_gain(stage, "10 GHz"))[0]
print(before, after, sep="\n")
print(f"gain {gain_db:.4f} dB; MAG {sfg.db10(sfg.maximum_gain(fet, '10 GHz').gain)[0]:.4f} dB")
