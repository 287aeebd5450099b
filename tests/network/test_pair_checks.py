"""The warnings of `mixed_mode`, on networks and on circuits."""

import numpy as np
import pytest

import sfg
from sfg import SfgWarning, blocks
from sfg.circuit.adapt import as_circuit
from tests.channels import from_modes, pair, side_by_side
from tests.helpers import F, close

KINDS = pytest.mark.parametrize("kind", [lambda network: network, as_circuit])
WIDE = np.linspace(10e6, 20e9, 200)


@KINDS
def test_pairs_that_will_be_numbered_in_another_order(kind):
    with pytest.warns(SfgWarning, match=r"the order is \(1, 3\), \(2, 4\)"):
        mixed = kind(pair(F)).mixed_mode((2, 4), (1, 3))
    assert mixed.modes == ("D1,3", "D2,4", "C1,3", "C2,4")


@KINDS
@pytest.mark.parametrize(
    "lines",
    [
        {"delay": 0, "db_at_10_ghz": 0},
        {"delay": 5e-12},
        {"delay": 1e-10, "z_even": 75, "z_odd": 40},
        {"delay": 3e-9, "skew": 0.02, "db_at_10_ghz": 25},
    ],
)
def test_the_two_ends_of_a_line_are_no_pair(kind, lines):
    part = kind(pair(WIDE, **lines))
    part.mixed_mode((1, 3), (2, 4))
    with pytest.warns(SfgWarning, match="the through paths look like 1→2, 3→4"):
        part.mixed_mode((1, 2), (3, 4))


@pytest.mark.parametrize("k", [0.02, 0.3, 0.9])
@pytest.mark.parametrize("henries", [3e-10, 1e-8])
def test_the_two_ends_of_a_winding_are_a_pair(k, henries):
    z = 2j * np.pi * WIDE[:, None, None] * henries * np.array([[1, k], [k, 1]])
    y = np.kron(np.linalg.inv(z), [[1, -1], [-1, 1]])
    coils = sfg.Network.from_parameters("y", WIDE, y).mixed_mode((1, 2), (3, 4))
    close(coils.select(1, 3).parameters("z") / z, np.ones(z.shape))


def test_a_filter_that_shorts_its_pairs_outside_its_band():
    """There the wave returns on the pair's other line, as if the two were one."""
    detuning = 10j * (WIDE / 5e9 - 5e9 / WIDE)
    passed, feed = 1 / (1 + detuning), np.exp(-2j * np.pi * WIDE * 1e-10)[:, None, None]
    odd = np.moveaxis(np.array([[passed - 1, passed], [passed, passed - 1]]), 2, 0)
    mixed = from_modes(WIDE, feed * np.eye(2), feed * odd).mixed_mode((1, 3), (2, 4))
    close(mixed.s[:, :2, :2], feed * odd)


def test_a_model_is_taken_as_it_was_wired():
    pads = side_by_side(blocks.Attenuator(3), blocks.Attenuator(3))
    assert pads.mixed_mode((1, 2), (3, 4)).modes[0] == "D1,2"
