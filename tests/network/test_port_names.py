"""A port keeps a name only while it is the port that was given that name."""

import numpy as np
import pytest

import sfg
from sfg import Network, blocks
from tests.helpers import F, close, random_network


def named(names):
    return random_network(np.random.default_rng(0), len(names), z0=50, port_names=names)


def test_names_follow_their_ports():
    part = named("abc")
    assert part.select(3, 1).port_names == ("c", "a")
    assert part.shift_planes("5 ps").renormalize(75).at(F[1]).port_names == ("a", "b", "c")
    assert Network.from_skrf(part.to_skrf().renumbered([0, 2], [2, 0])).port_names == tuple("cba")


def test_a_mode_is_named_after_both_its_lines():
    mixed = named("abcde").mixed_mode((4, 1), (2, 5))
    assert mixed.port_names == ("d(d,a)", "d(b,e)", "c", "c(d,a)", "c(b,e)")
    assert mixed.select(4, 2).port_names == ("c(d,a)", "d(b,e)")


def test_a_role_is_not_taken_for_a_mode():
    divider = named(["common", "left", "right"])
    circuit = sfg.Circuit()
    circuit.add("split", divider.mixed_mode((2, 3)))
    circuit.expose("split.common")
    with pytest.raises(sfg.SfgError, match="is not a port"):
        circuit.expose("split.left")


@pytest.mark.parametrize(
    "names", [tuple("abcde"), ("U1,A3", "", "x,y", "", "n (2)"), ("", "", "", "", "e"), ()]
)
def test_the_names_come_back_from_modes_in_any_order(names, tmp_path):
    part = random_network(np.random.default_rng(0), 5, z0=50, port_names=names)
    mixed = part.mixed_mode((4, 1), (2, 5))
    sfg.write_touchstone(mixed, tmp_path / "mixed.ts")
    for copy in (
        mixed.select(5, 3, 1, 4, 2),
        Network.from_skrf(mixed.to_skrf()),
        sfg.read_touchstone(tmp_path / "mixed.ts"),
    ):
        assert copy.single_ended().port_names == names


def test_scikit_rf_reads_our_names_of_modes_and_we_read_its():
    part = named("abcd")
    peer = part.to_skrf()
    peer.se2gmm(2)
    assert Network.from_skrf(peer).single_ended().port_names == tuple("abcd")

    peer = part.mixed_mode((1, 3), (2, 4)).to_skrf()
    peer.gmm2se(2)
    back = Network.from_skrf(peer)
    assert back.port_names == tuple("acbd")
    close(back.s, part.select(1, 3, 2, 4).s)


@pytest.mark.parametrize("names", [["signal", "hum"], ["d(a,b)", "c(x,y)"], ["c(a,b)", "d(a,b)"]])
def test_a_line_does_not_take_the_name_of_a_mode(names):
    peer = named("abc").mixed_mode((1, 2)).to_skrf()
    peer.port_names = [*names, "c"]
    assert Network.from_skrf(peer).single_ended().port_names == ("", "", "c")


def test_the_name_of_a_fixtures_outer_port_goes_with_the_fixture():
    board, launch = named(["J1", "J2"]), blocks.Line(length=0.01).at(F)
    assert board.deembed(launch).port_names == ("", "J2")
    assert board.deembed(right=launch).port_names == ("J1", "")
    assert board.deembed(launch, launch).port_names == ("", "")
