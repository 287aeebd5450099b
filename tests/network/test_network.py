import copy
import pickle

import numpy as np
import pytest
import skrf
from hypothesis import given
from hypothesis import strategies as st

import sfg
from sfg import SfgError, blocks
from sfg.network.memory import memory_of
from tests.helpers import (
    F,
    close,
    impedances,
    near,
    random_network,
    rngs,
)

DEFINITIONS = ["power", "pseudo", "traveling"]


@given(rngs, st.sampled_from(["z", "y", "h", "g", "abcd", "t"]), st.sampled_from(DEFINITIONS))
def test_parameters_come_back(rng, kind, s_def):
    network = random_network(rng, s_def=s_def)
    back = sfg.Network.from_parameters(kind, F, network.parameters(kind), network.z0, s_def=s_def)
    close(back.s, network.s)


@given(rngs, st.sampled_from(DEFINITIONS))
def test_parameters_follow_from_the_impedance_matrix(rng, s_def):
    network = random_network(rng, s_def=s_def)
    z = skrf.network.s2z(network.s, network.z0.copy(), s_def)
    (z11, z12), (z21, z22), det = *z.transpose(1, 2, 0), np.linalg.det(z)
    h = (np.array([[det, z12], [-z21, 0 * det + 1]]) / z22).transpose(2, 0, 1)
    abcd = (np.array([[z11, det], [0 * det + 1, z22]]) / z21).transpose(2, 0, 1)
    expected = {
        "z": z,
        "y": np.linalg.inv(z),
        "h": h,
        "g": np.linalg.inv(h),
        "abcd": abcd,
        "t": skrf.network.s2t(network.s),
    }
    for kind, matrices in expected.items():
        near(network.parameters(kind), matrices, 1e-8)


@given(rngs, st.sampled_from(DEFINITIONS), st.sampled_from(DEFINITIONS))
def test_renormalising_keeps_the_part(rng, old, new):
    network, z0 = random_network(rng, 3, s_def=old), impedances(rng, len(F), 3)
    z = skrf.network.s2z(network.s, network.z0.copy(), old)
    close(network.renormalize(z0, new).s, skrf.network.z2s(z, z0, new), 1e-9)


@pytest.mark.parametrize(("shunt", "kind"), [(False, "z"), (True, "y")])
def test_a_missing_matrix_is_an_error_and_nothing_needs_it(shunt, kind):
    element = blocks.Resistor(30, shunt=shunt).at(1e9)
    with pytest.raises(SfgError, match=f"{kind.upper()}-matrix does not exist at 1 GHz"):
        element.parameters(kind)
    close(element.renormalize(15).s[0, 1, 0], 0.8 if shunt else 0.5)


@given(rngs)
def test_mixed_mode(rng):
    network = random_network(rng, 4, z0=50)
    mixed, s = network.mixed_mode((1, 3), (2, 4)), network.s
    close(mixed.s[:, 1, 0], (s[:, 1, 0] - s[:, 1, 2] - s[:, 3, 0] + s[:, 3, 2]) / 2)
    close(mixed.s[:, 3, 0], (s[:, 1, 0] - s[:, 1, 2] + s[:, 3, 0] - s[:, 3, 2]) / 2)
    assert mixed.z0[0].tolist() == [100, 100, 25, 25]
    close(mixed.single_ended().s, s)


def test_select_and_crop():
    network = random_network(np.random.default_rng(0), 3, port_names="abc")
    part = network.select(3, 1).crop("1.2 GHz", "1.75 GHz")
    assert (part.port_names, part.f.tolist()) == (("c", "a"), F[1:4].tolist())
    close(part.s[:, 1, 0], network.s[1:4, 0, 2], 0)
    close(part.z0[0], network.z0[0, [2, 0]], 0)


@given(rngs)
def test_deembedding_undoes_a_cascade(rng):
    left, right, part = random_network(rng), random_network(rng), random_network(rng)
    found = sfg.cascade(left, part, right).solve().deembed(left, right)
    close(found.renormalize(part.z0).s, part.s, 1e-8)


def test_deembedding_a_through_and_a_part_that_passes_nothing():
    through, wall = blocks.Line(degrees=0).at(F), sfg.Network(F, [[0.3, 0], [0, 1]])
    close(wall.deembed(through, through).s, wall.s)
    with pytest.raises(SfgError, match="nothing passes"):
        through.deembed(wall)


@given(rngs, st.sampled_from(DEFINITIONS))
def test_the_round_trip_through_scikit_rf(rng, s_def):
    noise = sfg.NoiseParameters(
        F, rng.uniform(0.5, 1, 5), sfg.polar(0.4, rng.uniform(0, 90, 5)), 20, z0=75
    )
    network = random_network(rng, z0=[75, 30 + 10j], s_def=s_def, noise=noise)
    peer = network.to_skrf()
    back = sfg.Network.from_skrf(peer)
    assert back.s_def == peer.s_def == s_def
    close(peer.nfmin_db, noise.nf_min_db)
    for name in ("f", "s", "z0"):
        close(getattr(back, name), getattr(network, name), 0)
    for name in ("nf_min_db", "gamma_opt", "rn"):
        close(getattr(back.noise, name), getattr(noise, name))


def test_a_network_is_immutable():
    s = np.eye(2, dtype=complex)
    network = sfg.Network(1e9, s)
    s[0, 0] = 5
    assert network.s[0, 0, 0] == 1
    with pytest.raises(ValueError, match="read-only"):
        network.s[0, 0, 0] = 5
    with pytest.raises(AttributeError):
        network.s = s


@pytest.mark.parametrize(
    "duplicate", [copy.copy, copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))]
)
@pytest.mark.parametrize("s_def", DEFINITIONS)
def test_a_copy_of_a_used_network_has_its_fields_and_none_of_its_caches(duplicate, s_def):
    network = random_network(np.random.default_rng(0), s_def=s_def, name="x", port_names="ab")
    expected = sfg.cascade(network, network).solve().s
    assert memory_of(network).facts
    twin = duplicate(network)
    assert not memory_of(twin).facts
    assert (twin.name, twin.s_def, twin.port_names) == ("x", s_def, ("a", "b"))
    assert not twin.s.flags.writeable
    close(sfg.cascade(twin, twin).solve().s, expected, 0)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((1e9, [[np.nan]]), "NaN"),
        ((1e9, np.ones((2, 3))), "square"),
        ((F, np.ones((4, 2, 2))), "4 matrices for 5"),
        ((F, np.eye(2), [50, 50, 50]), "z0 has shape"),
        ((F, np.eye(2), 0), "positive real part"),
        ((-1, np.eye(2)), "negative"),
        (("10 GH", np.eye(2)), "like '10 GHz'"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(SfgError, match=message):
        sfg.Network(*arguments)


def test_variables_are_kept_and_cannot_be_changed():
    given = {"Vds": 3, "part": "A7"}
    network = sfg.Network([1e9, 2e9], [[0.1, 0.02], [3, 0.2]], variables=given)
    given["Vds"] = 5
    kept = network.renormalize(75).at(1.5e9).select(2, 1)
    assert pickle.loads(pickle.dumps(kept)).variables == {"Vds": 3.0, "part": "A7"}
    with pytest.raises(TypeError):
        network.variables["Vds"] = 1
    with pytest.raises(sfg.SfgError, match="finite number or text"):
        sfg.Network(1e9, 0, variables={"Vds": 1j})
