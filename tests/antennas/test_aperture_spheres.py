"""The integrals and peaks that apertures get from their symmetry, against plain searches."""

import numpy as np
import pytest
from hypothesis import given, settings
from scipy.integrate import quad
from scipy.special import j1

from sfg import antennas
from sfg.antennas.sphere import Sphere
from tests.helpers import rngs

C = 299_792_458.0  # at this frequency, a wavelength is 1 m


def horn_with_lags(a, b, e_lag, h_lag):
    return antennas.Horn(a, b, length=b**2 / (8 * e_lag), h_length=a**2 / (8 * h_lag))


def plain_integral(pattern, points):
    """By Gauss–Legendre in θ and even steps in φ, over the whole sphere."""
    nodes, weights = np.polynomial.legendre.leggauss(points)
    theta = (nodes + 1) * np.pi / 2
    phi = 0.1 + np.linspace(0, 2 * np.pi, points, endpoint=False)
    rings = pattern.far_field.intensity(theta[:, None], phi).mean(axis=1)
    return np.pi**2 * weights @ (rings * np.sin(theta))


@settings(max_examples=10)
@given(rngs)
def test_apertures_have_the_integral_of_a_plain_rule(rng):
    a, b = rng.uniform(0.6, 7, 2)
    horn = horn_with_lags(a, b, *rng.uniform(0.01, 2, 2))
    for antenna in horn, antennas.RectangularAperture(a, b), antennas.CircularAperture(a):
        pattern = antenna.pattern(C)
        assert pattern.far_field.total == pytest.approx(plain_integral(pattern, 120), rel=1e-12)


@pytest.mark.parametrize("diameter", [63.9, 64.1])
def test_the_integral_holds_on_each_side_of_the_largest_size_for_the_rule(diameter):
    pattern = antennas.CircularAperture(diameter).pattern(C)
    assert pattern.far_field.total == pytest.approx(plain_integral(pattern, 500), rel=1e-11)


@pytest.mark.parametrize("diameter", [3.3, 21.7, 63.9, 64.1])
def test_a_uniform_dish_has_the_directivity_of_the_airy_pattern(diameter):
    def ring(theta):
        u = np.pi * diameter * np.sin(theta)
        return ((1 + np.cos(theta)) * j1(u) / u) ** 2 * np.sin(theta)

    edges = np.linspace(0, np.pi, 200)
    total = sum(quad(ring, *span)[0] for span in np.column_stack([edges[:-1], edges[1:]]))
    pattern = antennas.Reflector(diameter, edge_db=0).pattern(C)
    assert pattern.directivity() == pytest.approx(2 / total, rel=1e-11)


def test_a_large_dish_has_the_figures_of_a_search_of_the_whole_sphere():
    dish = antennas.Reflector(130.3, edge_db=13).pattern(C).far_field
    searched = Sphere(dish.field, dish.wavelengths)
    assert dish.total == pytest.approx(searched.total, rel=1e-12)
    assert dish.peak == searched.peak


@pytest.mark.parametrize(
    ("e_lag", "h_lag", "is_on_axis"),
    [
        (0.549, 0.899, True),
        (0.551, 0.2, True),
        (0.6, 0.2, False),
        (0.2, 0.901, True),
        (0.2, 1.0, False),
    ],
)
def test_a_horn_finds_its_peak_when_its_beam_splits(e_lag, h_lag, is_on_axis):
    pattern = horn_with_lags(11, 8, e_lag, h_lag).pattern(C)
    sampled = pattern.directivity(np.linspace(0, 20, 401)[:, None], np.linspace(0, 90, 7))
    assert (pattern.peak_degrees == (0, 0)) == is_on_axis
    assert sampled.max() <= pattern.directivity() * (1 + 1e-12)
    assert sampled.max() == pytest.approx(pattern.directivity(), rel=1e-3)
