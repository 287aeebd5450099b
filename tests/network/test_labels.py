"""Names such as Sdd21, and the entries that they stand for."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings

import sfg
from sfg.network.labels import Entry, parse_entry, port_label, port_title, usual_entry
from tests.helpers import R, close, random_network, rngs

LINE_WEIGHTS = {"d": [R, -R], "c": [R, R], "s": [1]}


def named(network, name):
    row, column = parse_entry(name, network.nports, network.modes)
    return network.s[:, row, column]


@settings(max_examples=25)
@given(rngs)
def test_every_name_is_its_closed_form_in_any_order_of_the_modes(rng):
    ports = int(rng.integers(2, 8))
    single = random_network(rng, ports, z0=50)
    lines = (rng.permutation(ports) + 1).tolist()
    count = int(rng.integers(1, ports // 2 + 1))
    pairs = sorted((tuple(lines[2 * k : 2 * k + 2]) for k in range(count)), key=min)
    mixed = single.mixed_mode(*pairs).select(*rng.permutation(ports) + 1)

    logical = sorted([*pairs, *((line,) for line in lines[2 * count :])], key=min)
    waves = [
        (letter, number, np.array(own) - 1)
        for number, own in enumerate(logical, start=1)
        for letter in ("dc" if len(own) == 2 else "s")
    ]
    for (to, i, rows), (source, j, columns) in itertools.product(waves, waves):
        name = f"S{to}{source}{i}{j}"
        expected = LINE_WEIGHTS[to] @ single.s[:, rows[:, None], columns] @ LINE_WEIGHTS[source]
        close(named(mixed, name), expected)
        assert parse_entry(name.upper(), ports, mixed.modes).name == name


def test_names_follow_the_blocks_of_scikit_rf():
    single = random_network(np.random.default_rng(1), 4, z0=50)
    theirs = single.to_skrf()
    theirs.se2gmm(p=2)
    places = {"Sdd21": (1, 0), "Sdc21": (1, 2), "Scd21": (3, 0), "Sdc12": (0, 3), "Scc11": (2, 2)}
    for ours in (single.mixed_mode((1, 2), (3, 4)), sfg.Network.from_skrf(theirs)):
        for name, (row, column) in places.items():
            close(named(ours, name), theirs.s[:, row, column])


def test_names_follow_the_order_that_a_file_states(tmp_path):
    rows = "\n".join(" ".join(f"0.{row}{column} 0" for column in (1, 2, 3)) for row in (1, 2, 3))
    (tmp_path / "balun.ts").write_text(
        "[Version] 2.0\n# GHz S RI R 50\n[Number of Ports] 3\n[Number of Frequencies] 1\n"
        f"[Mixed-Mode Order] C2,3 S1 D2,3\n[Network Data]\n1 {rows}\n[End]\n"
    )
    balun = sfg.read_touchstone(tmp_path / "balun.ts")
    for name, value in {"Sds21": 0.32, "Ssd12": 0.23, "Scs21": 0.12, "Sss11": 0.22}.items():
        close(named(balun, name), value)


def test_a_plain_name_is_a_place_in_the_matrix():
    entry = parse_entry("S21", 4, ("D1,2", "C1,2", "D3,4", "C3,4"))
    assert (*entry, entry.name) == (1, 0, "Scd11")


def test_names_past_nine_pairs():
    modes = tuple(f"{letter}{k},{k + 12}" for letter in "DC" for k in range(1, 13))
    assert parse_entry("scd12,3", 24, modes) == Entry(23, 2, modes)
    assert Entry(23, 2, modes).name == "Scd12,3"
    assert Entry(20, 12, modes).name == "Scc91"


def test_ports_that_are_left_count_from_one():
    assert Entry(1, 0, ("D2,4", "C2,4")).name == "Scd11"


@pytest.mark.parametrize(
    ("modes", "name", "place"),
    [
        (("D1,2", "C1,2", "D3,4", "C3,4"), "Sdd21", (2, 0)),
        (("C1,3", "C2,4", "D1,3", "D2,4"), "Sdd21", (3, 2)),
        (("S1", "D2,3", "C2,3"), "Sds21", (1, 0)),
        (("C1,3", "C2,4"), "Scc21", (1, 0)),
        (("D1,2", "C1,2"), "Sdd11", (0, 0)),
    ],
)
def test_the_usual_entry_carries_the_signal(modes, name, place):
    entry = usual_entry(len(modes), modes)
    assert (entry.name, tuple(entry)) == (name, place)


def test_ports_are_shown_by_their_modes():
    modes = ("S1", "C3,2", "D3,2")
    assert [port_label(k, modes) for k in range(3)] == ["s1", "c2", "d2"]
    assert port_title(2, modes) == "differential 2, of ports 3 and 2"
    assert port_title(0, modes) == "single-ended 1, of port 1"


@pytest.mark.parametrize(
    ("name", "ports", "modes", "words"),
    [
        ("Sdd21", 4, (), r"mixed_mode\(\(1, 3\), \(2, 4\)\) or --pairs 1,3:2,4"),
        ("Sds21", 3, (), r"mixed_mode\(\(2, 3\)\)"),
        ("Sdd11", 2, (), r"mixed_mode\(\(1, 2\)\)"),
        ("Sdd11", 1, (), "a pair needs two ports"),
        ("Sdd21", 3, ("S1", "D2,3", "C2,3"), r"differential port 1, and the ports are s1 \(S1\)"),
        ("Scd21", 2, ("D1,3", "D2,4"), "needs a common-mode port 2"),
        ("Sdd01", 2, ("D1,3", "D2,4"), "needs a differential port 0"),
        ("Sdd101", 2, ("D1,3", "D2,4"), "like Sdd21, or Sdd12,3"),
        ("Sd21", 2, (), "is not an S-parameter"),
    ],
)
def test_a_name_that_does_not_fit_is_refused(name, ports, modes, words):
    with pytest.raises(sfg.SfgError, match=words):
        parse_entry(name, ports, modes)
