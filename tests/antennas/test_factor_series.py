"""The series of an array factor, against the sum over its elements."""

import numpy as np
import pytest
from hypothesis import given, settings
from scipy.special import jv

from sfg import antennas
from sfg.antennas import factor_series
from sfg.antennas.factor import ArrayFactor
from sfg.antennas.factor_series import LineSeries, SphereSeries
from sfg.antennas.harmonics import highest_harmonic
from tests.helpers import rngs

C = 299_792_458.0  # at this frequency, a wavelength is 1 m
SHAPES = {
    "a grid": [(19, 1), (1, 23)],
    "a stack of grids": [(30, 4, 1), (30, 1, 5)],
    "scattered": [(150,), (150,)],
    "a cut": [(150,), (1,)],
}


def plain_sum(places, weights, theta, phi):
    theta, phi = np.broadcast_arrays(theta, phi)
    x, y, z = np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)
    return np.exp(2j * np.pi * np.stack([x, y, z], axis=-1) @ places.T) @ weights


def scattered(rng, count, extent):
    places = rng.uniform(0, 1, (count, 3)) * extent + rng.uniform(-5, 5, 3)
    return places, rng.normal(size=count) + 1j * rng.normal(size=count)


def assert_is_the_sum(factor, places, weights, theta, phi):
    error = abs(factor.toward(theta, phi) - plain_sum(places, weights, theta, phi))
    assert error.max() < 1e-12 * abs(weights).sum()


@pytest.mark.parametrize("wavelengths", [0, *np.geomspace(1e-6, 300, 20)])
def test_the_harmonics_left_out_are_below_rounding(wavelengths):
    left_out = highest_harmonic(wavelengths) + np.arange(1, 200)
    assert 2 * abs(jv(left_out, 2 * np.pi * wavelengths)).sum() < 1e-16


@pytest.mark.parametrize("shapes", SHAPES.values(), ids=SHAPES)
@settings(max_examples=8)
@given(rng=rngs)
def test_the_series_on_the_sphere_is_the_sum(shapes, rng):
    extent = rng.choice([0, 0.01, 1, 6], 3) * rng.uniform(0.5, 1, 3)
    places, weights = scattered(rng, rng.integers(1, 30), extent)
    theta, phi = (rng.uniform(-7, 7, shape) for shape in shapes)
    assert_is_the_sum(SphereSeries(places, weights), places, weights, theta, phi)


@pytest.mark.parametrize("shapes", SHAPES.values(), ids=SHAPES)
def test_the_series_is_the_sum_when_memory_is_short(shapes, monkeypatch):
    monkeypatch.setattr(factor_series, "_VALUES_AT_ONCE", 500)
    rng = np.random.default_rng(1)
    places, weights = scattered(rng, 9, [3, 2, 1])
    theta, phi = (rng.uniform(0, 3, shape) for shape in shapes)
    assert_is_the_sum(SphereSeries(places, weights), places, weights, theta, phi)


@settings(max_examples=20)
@given(rngs)
def test_the_series_on_a_line_is_the_sum(rng):
    extent = np.eye(3)[rng.integers(3)] * rng.choice([0, 0.2, 7, 150])
    places, weights = scattered(rng, rng.integers(1, 30), extent)
    theta = np.linspace(0, np.pi, 41)[:, None]
    phi = np.append([0, np.pi / 2, np.pi], rng.uniform(0, 7, 9))[None]
    assert_is_the_sum(LineSeries(places, weights), places, weights, theta, phi)


@pytest.mark.parametrize(("radius", "has_series"), [(221, True), (223, False)])
def test_an_array_too_wide_for_a_series_is_summed(radius, has_series):
    places = np.array([[0, 0.3, radius], [0.2, 0, -radius], [0.1, 0.1, 17]])
    weights = np.array([1, 0.5j, -0.7])
    theta, phi = np.meshgrid(np.linspace(0, 3, 150), np.linspace(0, 6, 100))
    series = SphereSeries(places, weights)
    assert np.isfinite(series.cost_to_make) == has_series
    assert_is_the_sum(
        series if has_series else ArrayFactor(places, weights), places, weights, theta, phi
    )


@pytest.mark.parametrize("extent", [(5, 3, 0), (3, 2, 4), (0, 4, 3), (40, 0, 0), (0, 0, 40)])
def test_an_irregular_array_has_the_pattern_and_directivity_of_the_closed_form(extent, monkeypatch):
    made = []
    for kind in SphereSeries, LineSeries:
        toward = kind.toward
        monkeypatch.setattr(kind, "toward", lambda *given, to=toward: made.append(1) or to(*given))
    places, weights = scattered(np.random.default_rng(2), 120, extent)
    theta, phi = np.arange(0, 181, 5)[:, None], np.arange(0, 360, 7)

    distances = np.linalg.norm(places[:, None] - places, axis=2)
    mean_intensity = (weights.conj() @ np.sinc(2 * distances) @ weights).real
    field = plain_sum(places, weights, np.radians(theta), np.radians(phi))
    expected = abs(field) ** 2 / mean_intensity

    found = antennas.Array(weights, places, C).pattern().directivity(theta, phi)
    assert made
    assert abs(found - expected).max() < 1e-10 * expected.max()


@pytest.mark.parametrize("extent", [(3, 2, 1), (9, 0, 0)])
def test_an_angle_that_is_nan_spoils_no_other_direction(extent):
    places, weights = scattered(np.random.default_rng(3), 200, extent)
    theta, phi = np.meshgrid(np.linspace(0, 3, 60), np.linspace(0, 6, 60))
    theta[4, 7] = np.nan
    e_theta, _ = antennas.Array(weights, places, C).pattern().far_field(theta, phi)
    np.testing.assert_allclose(e_theta, plain_sum(places, weights, theta, phi), atol=1e-10, rtol=0)
