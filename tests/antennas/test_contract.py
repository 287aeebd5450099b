"""Antennas, arrays and links as blocks: their ports' roles, sketches and subclasses."""

import inspect
import re
from dataclasses import dataclass

import numpy as np
import pytest

import sfg
from sfg import antennas, blocks
from sfg.analysis.stability.models import is_radio_path, valid_band
from tests.helpers import close, near

C = 299_792_458.0  # at this frequency, a wavelength is 1 m
PAIR = antennas.LinearArray([1, 1], 0.5, C)
KINDS = [getattr(antennas, name) for name in antennas.__all__]
BLOCKS = [
    kind
    for kind in KINDS
    if inspect.isclass(kind) and issubclass(kind, sfg.Block) and kind is not antennas.Radiator
]


@pytest.mark.parametrize("kind", BLOCKS)
def test_a_block_has_a_sketch_with_its_first_port(kind):
    assert re.search(r"::\n\n( {4}.*\n)* {4}.*\b1\b", inspect.getdoc(kind))


@pytest.mark.parametrize(
    ("block", "roles"),
    [
        (antennas.Dipole(0.5), "feed"),
        (antennas.Horn(2, 2, 4), "feed"),
        (PAIR, "element1 element2"),
        (antennas.PlanarArray([[1], [1], [1]], 0.5, C), "element1 element2 element3"),
        (antennas.Link(100), "tx rx"),
        (antennas.Link(100, rx=PAIR), "tx rx1 rx2"),
        (antennas.Link(100, tx=antennas.LinearArray([1], 0.5, C)), "tx1 rx"),
        (antennas.Echo(100, 1), "tx"),
        (antennas.Echo(100, 1, tx=PAIR, rx=antennas.Isotropic()), "tx1 tx2 rx"),
    ],
)
def test_the_roles_of_the_ports(block, roles):
    assert block.port_roles == block.at(C).port_names == tuple(roles.split())


def test_a_link_is_wired_by_its_roles():
    system = sfg.Circuit()
    system.add("feed", blocks.WilkinsonTree(2))
    system.add("air", antennas.Link(100, tx=PAIR))
    system.connect("feed.2", "air.tx1")
    system.connect("feed.3", "air.tx2")
    system.expose("feed.1")
    system.expose("air.rx")
    near(sfg.transducer_gain(system, C), 2 / (400 * np.pi) ** 2, 1e-7)


def test_where_an_array_lies_and_points():
    line = antennas.LinearArray([1, 1, 1], 2, C, steer_degrees=30, axis="z")
    close(line.positions, [[0, 0, -2], [0, 0, 0], [0, 0, 2]])
    grid = antennas.PlanarArray(np.ones((2, 2)), 2, C, -30, 200, y_spacing=4)
    close(grid.positions, [[-1, -2, 0], [-1, 2, 0], [1, -2, 0], [1, 2, 0]])
    unsteered = antennas.Array([1], [[0, 0, 0]], C)
    assert (line.aim_degrees, grid.aim_degrees, unsteered.aim_degrees) == ((60, 0), (30, 20), None)


def test_a_pattern_hands_over_its_far_field():
    pattern = antennas.Pattern(lambda theta, phi: (np.sin(theta), 1j * phi))
    close(pattern.far_field(np.pi / 6, 2), [0.5, 2j])
    from_power = antennas.Pattern.from_power(lambda theta, phi: 4)
    with pytest.raises(sfg.SfgError, match="no polarisation"):
        antennas.Pattern(from_power.far_field).polarisation()


def test_equal_antennas_share_one_integral():
    first, second = (antennas.Dipole(0.7).pattern(C) for _ in range(2))
    assert first.far_field is second.far_field


@pytest.mark.parametrize(
    ("element", "sign"), [(antennas.Dipole(0.5), -1), (antennas.RectangularAperture(1, 1), 1)]
)
def test_wires_follow_the_current_and_slots_the_voltage(element, sign):
    # Only port 1 is driven, and half its wave comes back out of port 2.
    coupling = sfg.Network(C, [[0, 0], [0.5, 0]])
    places = [[0, 0, 0], [0.3, 0, 0]]
    coupled = antennas.Array([1, 0], places, C, element=element, coupling=coupling)
    same = antennas.Array([1, sign * 0.5], places, C, element=element)
    close(coupled.pattern().far_field(1, 0.5), same.pattern().far_field(1, 0.5))


def test_the_coupling_stands_for_an_element_measured_in_another_band():
    element = antennas.Isotropic(measured=sfg.Network([5 * C, 6 * C], [0.9, 0.9]))
    coupling = sfg.Network(C, 0.5 * np.eye(2))
    array = antennas.LinearArray([1, 1], 0.5, C, element=element, coupling=coupling)
    near(array.pattern().realised_gain(), 2 * 0.75, 1e-7)


def test_an_array_uses_the_pattern_that_a_subclass_gives():
    @dataclass(frozen=True)
    class Lossy(antennas.Isotropic):
        def pattern(self, f):
            return antennas.Isotropic(efficiency=0.25).pattern(f)

    near(antennas.LinearArray([1, 1], 0.5, C, element=Lossy()).pattern().gain(), 0.5, 1e-7)


def test_the_search_for_oscillations_knows_antennas_and_paths():
    assert is_radio_path(antennas.Link(100)) and is_radio_path(antennas.Echo(100, 1))
    for antenna in (antennas.Isotropic(), antennas.Helix(0.3, 0.2, 5), PAIR):
        assert not is_radio_path(antenna)
        assert valid_band(antenna, np.array([C]))[1] < np.inf
