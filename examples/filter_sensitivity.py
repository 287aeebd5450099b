"""Which part of a low-pass filter matters most at the edge of its band?"""

import numpy as np

import sfg
from sfg import blocks

low_pass = sfg.cascade(
    blocks.Capacitor("1.8 pF", shunt=True),
    blocks.Inductor("5.5 nH"),
    blocks.Capacitor("3.1 pF", shunt=True),
    blocks.Inductor("5.4 nH"),
    blocks.Capacitor("1.8 pF", shunt=True),
)
slopes = sfg.sensitivity(low_pass, np.linspace(1.8e9, 2.2e9, 21), entry="S21")
print(slopes)
