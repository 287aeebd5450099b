import numpy as np
from hypothesis import given

from sfg.antennas.phasors import cosines_and_sines
from tests.helpers import close, near, rngs


@given(rngs)
def test_cosines_and_sines_are_those_of_numpy(rng):
    right_angles = np.pi / 2 * np.arange(-8, 9)
    radians = np.append(right_angles, rng.normal(size=200) * 10 ** rng.uniform(-20, 12, 200))
    cosines, sines = cosines_and_sines(radians)
    close(cosines, np.cos(radians), 5e-16)
    near(sines, np.sin(radians), 1e-15)
