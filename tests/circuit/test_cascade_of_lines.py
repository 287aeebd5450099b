"""`cascade` of 2N-ports."""

import numpy as np
import pytest
import skrf
from hypothesis import given
from hypothesis import strategies as st

import sfg
from sfg import SfgError, SfgWarning, blocks
from tests.channels import HALVES, ODD_TO_EVEN, pair, random_lines, random_order, side_by_side
from tests.helpers import F, by_kirchhoff, close, python, random_network, rngs


def named(network, names):
    return sfg.Network(network.f, network.s, network.z0, port_names=names.split())


@given(rngs, st.integers(1, 4))
def test_any_order_and_any_references_obey_kirchhoff(rng, lines):
    order = random_order(rng, lines)
    parts = [random_lines(rng, **order) for _ in range(3)]
    through = list(zip(order["inputs"], order["outputs"], strict=True))
    joins = [[(k, end - 1), (k + 1, start - 1)] for k in (0, 1) for start, end in through]
    owners = [0 if port + 1 in order["inputs"] else 2 for port in range(2 * lines)]
    exposed = [([(k, port)], parts[k].z0[0, port]) for port, k in enumerate(owners)]
    parts_in_other_waves = [parts[0], parts[1].renormalize(s_def="pseudo"), parts[2]]
    found = sfg.cascade(*parts_in_other_waves, **order).solve()
    close(found.s, by_kirchhoff(parts, joins, [], exposed))


@pytest.mark.parametrize("lines", [2, 3])
def test_against_scikit_rf(lines):
    rng = np.random.default_rng(lines)
    order = {"inputs": range(1, lines + 1), "outputs": np.arange(lines, 2 * lines) + 1}
    a, b = (random_lines(rng, **order, z0=rng.uniform(30, 80, 2 * lines)).to_skrf() for _ in "ab")
    close(sfg.cascade(a, b, **order).solve().s, (a**b).s)
    load = random_network(rng, lines, z0=60).to_skrf()
    peer = skrf.network.connect(a, lines, load, 0, num=lines)
    close(sfg.cascade(a, load, **order).solve().s, peer.s)


def test_a_load_and_the_result_follow_the_order_of_the_lines():
    pads = side_by_side(blocks.Attenuator(20), blocks.Attenuator(0))
    load = sfg.Network(F, [[0.5, 0.1], [0.2, 0.3]])
    found = sfg.cascade(pads, load, inputs=(3, 1), outputs=(4, 2)).solve()
    close(found.s[0], [[0.5, 0.01], [0.02, 0.003]])


def test_models_networks_and_circuits_in_one_chain():
    order = {"inputs": (1, 4), "outputs": (2, 3)}
    third = blocks.CoupledLine(70, 40, 30, 1e9)
    chain = sfg.cascade(third, third.at(F), sfg.cascade(third, **order), **order)
    close(chain.solve().s, blocks.CoupledLine(70, 40, 90, 1e9).at(F).s)
    assert chain.solve().port_names == ()  # a chain of couplers has no "isolated" port as such


def test_names_serve_across_conventions_and_stay_at_the_ends():
    a, b = pair(F), pair(F, delay=2e-10)
    expected = sfg.cascade(a, b, **ODD_TO_EVEN).solve()
    board, cable = named(a, "p P n N"), named(b, "p P n N").select(1, 3, 2, 4)
    found = sfg.cascade(board, cable, inputs=("p", "n"), outputs=("P", "N")).solve()
    close(found.s, expected.s)
    assert found.port_names == ("p", "P", "n", "N")
    assert sfg.cascade(board, named(b, "a b c d"), **ODD_TO_EVEN).port_roles == ("p", "b", "n", "d")
    assert sfg.cascade(board, b, **ODD_TO_EVEN).port_roles == ("p", "", "n", "")


@pytest.mark.parametrize(
    ("order", "cause"),
    [
        ({"inputs": (1, 3)}, "give both"),
        ({"inputs": (1, 3), "outputs": (2,)}, "each input runs to one output"),
        ({"inputs": (1, 3), "outputs": (3, 4)}, "twice"),
        ({"inputs": (0, 2), "outputs": (1, 3)}, "block 1 .* count from 1"),
        ({"inputs": (1.0, 3), "outputs": (2, 4)}, "no port 1.0"),
        ({"inputs": {1, 3}, "outputs": {2, 4}}, "in order"),
        ({"inputs": (), "outputs": ()}, "in order"),
        ({"inputs": 1, "outputs": 2}, "has 4 ports, but inputs and outputs list 2"),
        ({"inputs": ("in", 3), "outputs": (2, 4)}, "ports 1, 3 share the name"),
        ({"inputs": (1, 3), "outputs": ("outp", 4)}, "did you mean 'out_p'"),
    ],
)
def test_a_bad_order(order, cause):
    with pytest.raises(SfgError, match=cause):
        sfg.cascade(named(pair(F), "in out_p in out_n"), pair(F), **order)


def test_blocks_that_do_not_fit():
    with pytest.raises(SfgError, match=r"block 2 .* has 2 ports"):
        sfg.cascade(pair(F), blocks.Attenuator(3), pair(F), **ODD_TO_EVEN)
    with pytest.raises(SfgError, match="3 ports, not 2; wire it in a Circuit"):
        sfg.cascade(blocks.Attenuator(3), blocks.Wilkinson())


def test_like_modes_cascade_as_their_lines_do():
    rng = np.random.default_rng(1)
    a, b = (random_lines(rng, **ODD_TO_EVEN, z0=50) for _ in "ab")
    mixed = [x.mixed_mode((1, 3), (2, 4)) for x in (a, b)]
    expected = sfg.cascade(a, b, **ODD_TO_EVEN).solve().mixed_mode((1, 3), (2, 4))
    close(sfg.cascade(*mixed, **ODD_TO_EVEN).solve().s, expected.s)


def test_unlike_modes_never_meet_in_silence():
    mixed = pair(F).mixed_mode((1, 3), (2, 4))
    differential, common = mixed.select(1, 2), mixed.select(3, 4)
    cases = [
        ([mixed, pair(F)], ODD_TO_EVEN, "single-ended"),
        ([sfg.cascade(mixed, **ODD_TO_EVEN), pair(F)], ODD_TO_EVEN, "single-ended"),
        ([mixed.to_skrf(), mixed.select(3, 4, 1, 2)], ODD_TO_EVEN, "common-mode"),
        ([mixed, mixed.select(3, 1)], ODD_TO_EVEN, "common-mode"),
        ([differential, common], {}, "common-mode"),
        ([sfg.cascade(differential), sfg.cascade(common)], {}, "common-mode"),
        ([mixed, blocks.Resistor(100)], ODD_TO_EVEN, "single-ended"),
    ]
    for parts, order, kind in cases:
        with pytest.warns(SfgWarning, match=f"block1.2 is differential, .* which is {kind}"):
            sfg.cascade(*parts, **order)
    sfg.cascade(differential, differential)


def test_an_ordinary_two_port_stands_for_the_mode_that_it_meets():
    differential = pair(F).mixed_mode((1, 3), (2, 4)).select(1, 2)
    line = blocks.Line(100, 30, "1 GHz")
    close(sfg.cascade(differential, blocks.Load(z=100)).solve().s, differential.s[:, :1, :1])
    found = sfg.cascade(line, differential).solve().deembed(line.at(F))
    close(found.renormalize(100).s, differential.s)


def test_the_ports_may_be_named_by_their_modes():
    rng = np.random.default_rng(3)
    a, b = (random_lines(rng, **ODD_TO_EVEN, z0=50) for _ in "ab")
    expected = sfg.cascade(a, b, **ODD_TO_EVEN).solve().mixed_mode((1, 3), (2, 4))
    first = a.mixed_mode((1, 3), (2, 4))
    second = b.select(1, 3, 2, 4).mixed_mode((1, 2), (3, 4))
    order = {"inputs": ("d1", "c1"), "outputs": ("d2", "c2")}
    whole = sfg.cascade(first, second, **order).solve()
    close(whole.s, expected.s)
    close(sfg.explain(whole, F[0], "Scd21").exact, expected.s[0, 3, 0])
    close(whole.deembed(right=second, **order).s, first.s)
    with pytest.raises(SfgError, match="there is no port 'd3'"):
        sfg.cascade(first, second, inputs=("d1", "c1"), outputs=("d3", "c2"))


def test_a_circuit_file_holds_the_chain(tmp_path):
    rng = np.random.default_rng(2)
    measured = named(random_lines(rng, **HALVES), "p n P N")
    model = side_by_side(blocks.Attenuator(1), blocks.Capacitor(5e-12))
    model.port_roles = ("p", "P", "n", "N")
    chain = sfg.cascade(measured, model, measured, inputs=("p", "n"), outputs=("P", "N"))
    sfg.save_circuit(chain, tmp_path / "chain.toml")
    loaded = sfg.load_circuit(tmp_path / "chain.toml").solve()
    close(loaded.s, chain.solve().s)
    assert loaded.port_names == ("p", "n", "P", "N")


def test_a_circuit_file_holds_a_chain_with_some_names(tmp_path):
    chain = sfg.cascade(named(pair(F), "p P n N"), pair(F), **ODD_TO_EVEN)
    sfg.save_circuit(chain, tmp_path / "chain.toml")
    assert sfg.load_circuit(tmp_path / "chain.toml").port_roles == ("p", "", "n", "")


def test_two_ports_load_none_of_this():
    code = """
    import sys, sfg
    pad = sfg.blocks.Attenuator(3)
    sfg.cascade(pad, sfg.cascade(pad.at(1e9))).solve()
    ends = ("chains", "port_order", "through_paths", "joined_modes", "deembedding")
    print([name for name in sys.modules if name.endswith(ends)])
    """
    assert python(code) == "[]"
