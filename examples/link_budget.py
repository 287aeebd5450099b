"""One solve from the transmitter to the receiver's output, and the noise that goes with it."""

import numpy as np
from scipy.constants import Boltzmann

import sfg
from sfg import antennas, blocks

f, watts, bandwidth = "10 GHz", 0.1, 20e6
horn, dish = antennas.Horn("12 cm", "9 cm", length="15 cm"), antennas.Reflector("60 cm", z=60)

chain = sfg.cascade(
    blocks.Attenuator(loss_db=1),
    antennas.Link("20 km", tx=horn, rx=dish, roll_degrees=10, loss_db=0.3),
    blocks.Amplifier(gain_db=30, noise_figure_db=1.5),
)
# The dish looks along the horizon: the ground below its axis, and a cold sky above.
sky = dish.pattern(f).temperature(lambda theta, phi: np.where(np.cos(phi) > 0, 30, 290))

gain = sfg.transducer_gain(chain, f)[0]
noise = sfg.noise(chain, f, temperatures={"block2": sky})
snr = watts / (Boltzmann * (290 + noise.temperature[0]) * bandwidth)
output_dbm = sfg.db10(watts * gain / 1e-3)
print(f"output {output_dbm:.1f} dBm, antenna {sky:.0f} K, SNR {sfg.db10(snr):.1f} dB")
