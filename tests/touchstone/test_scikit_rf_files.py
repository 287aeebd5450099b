"""Whatever scikit-rf writes is read as the network that it wrote. The data is synthetic."""

import warnings

import numpy as np
import pytest
import skrf
from hypothesis import given, settings

import sfg
from tests.helpers import close, impedances, near, noise_like, rngs

F = np.array([1e9, 1.5e9, 2.25e9, 3e9])


def their_network(rng, ports, references):
    z0 = {
        "one": np.full((len(F), ports), 75.0),
        "each port": np.tile(rng.uniform(20, 90, ports), (len(F), 1)),
        "each frequency": rng.uniform(20, 90, (len(F), ports)),
        "complex": np.tile(impedances(rng, ports), (len(F), 1)),
        "complex, each frequency": impedances(rng, len(F), ports),
    }[references]
    frequency = skrf.Frequency.from_f(F, unit="Hz")
    frequency.unit = str(rng.choice(["Hz", "kHz", "MHz", "GHz"]))
    network = skrf.Network(
        frequency=frequency,
        s=noise_like(rng, len(F), ports, ports) / (4 * ports),
        z0=z0,
        s_def=str(rng.choice(["power", "pseudo", "traveling"])),
        name="part",
    )
    network.port_names = [f"pin {k}" for k in range(ports)]
    return network


def add_noise(rng, network):
    f = [F, F[1:3], np.array([1.2e9, 2.5e9])][rng.integers(3)]
    frequency = skrf.Frequency.from_f(f, unit="Hz")
    frequency.unit = network.frequency.unit
    gamma = noise_like(rng, len(f)) / 20
    network.set_noise_a(frequency, rng.uniform(0.5, 1, len(f)), gamma, rng.uniform(30, 60, len(f)))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("written")


@settings(max_examples=100)
@given(rngs)
def test_round_trip(folder, rng):
    ports = int(rng.choice([1, 2, 2, 2, 2, 3, 4, 5, 11]))
    kinds = ["one", "each port", "each frequency", "complex", "complex, each frequency"]
    references = str(rng.choice(kinds))
    version = str(rng.choice(["1.0", "1.0", "2.0", "2.1"]))
    parameter = str(rng.choice(list("SSYZHG" if ports == 2 else "SSYZ")))
    ways = [{"write_z0": True}] * 3 + [{"r_ref": 60}, {"r_ref": 60, "write_z0": True}]
    if references == "one" or (references == "each port" and version != "1.0"):
        ways += [{}] * 3
    way = ways[rng.integers(len(ways))]
    theirs = their_network(rng, ports, references)
    # In these cases it leaves the noise against the old reference, which the file does not state.
    hides_reference = "r_ref" in way or (version != "1.0" and parameter != "S" and not way)
    if ports == 2 and not hides_reference and rng.random() < 0.7:
        add_noise(rng, theirs)
    path = folder / f"part.{parameter.lower()}{ports}p"
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        form = str(rng.choice(["ri", "ma", "db"]))
        theirs.write_touchstone(str(path), form=form, parameter=parameter, version=version, **way)

    ours = sfg.read_touchstone(path)  # a warning fails the test

    near(ours.f, F, 1e-14)
    close(ours.parameters("z") / 50, theirs.z / 50, 1e-9)
    assert ours.port_names == tuple(theirs.port_names)
    if way == {"write_z0": True}:
        assert ours.s_def == theirs.s_def
        close(ours.z0, theirs.z0, 1e-12)
        close(ours.s, theirs.s, 1e-10)
    if theirs.noisy:
        expected = sfg.Network.from_skrf(theirs).noise
        for noise in (ours.noise, expected):
            near(noise.f, theirs.f_noise.f, 1e-14)
        near([ours.noise.rn, ours.noise.nf_min_db], [expected.rn, expected.nf_min_db], 1e-8)
        near(best_source(ours.noise), best_source(expected), 1e-8)
    assert sfg.crosscheck(ours).unexplained < 1e-9


def best_source(noise):
    return noise.z0 * (1 + noise.gamma_opt) / (1 - noise.gamma_opt)


def test_noise_that_it_does_not_know_is_dropped():
    text = b"# GHz S RI R 50\n2 0 0 1 0 1 0 0 0\n1 -100 nan nan nan\n"
    with pytest.warns(sfg.SfgWarning, match="dropped 1 rows of noise"):
        assert sfg.read_touchstone(text, ports=2).noise is None
    with pytest.warns(sfg.SfgWarning, match="dropped 1 rows of noise"):
        assert sfg.read_touchstone(text + b"2 1 .5 0 .4\n", ports=2).noise.rn.tolist() == [20]


def test_an_empty_r_needs_the_impedances():
    text = b"# GHz S RI R\n1 0.2 0.1\n"
    load = sfg.read_touchstone(text + b"! Port Impedance 30 -10\n", ports=1)
    assert (load.z0[0, 0], load.s[0, 0, 0]) == (30 - 10j, 0.2 + 0.1j)
    with pytest.raises(sfg.FileFormatError, match='missing.*options="R 50"'):
        sfg.read_touchstone(text, ports=1)


def test_an_older_release_leaves_the_kind_of_wave_in_doubt():
    text = b"!Created with skrf\n# GHz S RI R\n1 .2 .1\n! Port Impedance 30 -10\n"
    with pytest.warns(sfg.SfgWarning, match="traveling waves were taken") as caught:
        sfg.read_touchstone(text, ports=1)
    remedy = str(caught[0].message).split('"')[1]
    assert sfg.read_touchstone(f"{remedy}\n".encode() + text, ports=1).s_def == "power"
