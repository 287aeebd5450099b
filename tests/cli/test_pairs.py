"""`--pairs`, and the modes' names in what the commands write."""

import csv
import json

import numpy as np
import pytest

import sfg
from tests.analysis.test_mixed_mode import SIDE_BY_SIDE, by_hand
from tests.circuit.test_modes import data, wired
from tests.helpers import F, close


@pytest.fixture
def single(run):
    """Any data in "any.s4p", and two pads from 1 to 2 and from 3 to 4 in "pads.toml"."""
    network = data(1)
    sfg.write_touchstone(network, "any.s4p")
    sfg.write_touchstone(network.mixed_mode(*SIDE_BY_SIDE), "mixed.ts")
    pads = {"p": sfg.blocks.Attenuator(3), "n": sfg.blocks.Attenuator(4)}
    circuit = wired(pads, [], "p.1 p.2 n.1 n.2")
    sfg.save_circuit(circuit, "pads.toml")
    sfg.write_touchstone(circuit.solve(F), "pads.s4p")
    return network


def test_explain_takes_the_pairs(run, single):
    level = sfg.db20(by_hand(single)["Scd21"][0])
    status, out, err = run("explain any.s4p --pairs 1,2:3,4 --entry scd21 --at 1GHz")
    assert (status, err) == (0, "")
    assert out.startswith(f"Scd21 at 1 GHz is {level:.2f} dB")
    assert "mixed.Scd21" in run("explain mixed.ts --entry Scd21 --format markdown")[1]


def test_explain_pairs_the_ports_of_a_circuit(run, single):
    level = sfg.db20((10 ** (-3 / 20) + 10 ** (-4 / 20)) / 2)
    _, out, _ = run("explain pads.toml --pairs 1,3:2,4 --at 1GHz")
    assert out.startswith(f"Sdd21 at 1 GHz is {level:.2f} dB")


@pytest.mark.parametrize(
    ("line", "is_refused", "words"),
    [
        ("any.s4p --entry Sdd21", True, "--pairs 1,3:2,4"),
        ("any.s4p --pairs 1,3,2,4", True, "write them like --pairs 1,3:2,4"),
        ("any.s4p --pairs 1,3:2,5", True, "--pairs 1,3:2,5: there is no port 5"),
        ("mixed.ts --pairs 1,3:2,4", True, "modes already (D1,2 C1,2 D3,4 C3,4)"),
        ("pads.s4p --pairs 2,4:1,3", False, "the order is (1, 3), (2, 4)"),
        ("pads.s4p --pairs 1,2:3,4", False, "the through paths look like 1→2, 3→4"),
    ],
)
def test_doubtful_pairs_are_not_taken_in_silence(run, single, line, is_refused, words):
    status, _, err = run(f"explain {line}")
    assert bool(status) == is_refused
    assert words in err


def test_csv_and_json_name_the_modes(run, single, tmp_path):
    assert "cannot hold which ports make each pair;" in run("convert mixed.ts out.csv")[2]
    with pytest.warns(sfg.SfgWarning):  # of the pairs and the references that are assumed
        assert sfg.compare(sfg.read_touchstone("out.csv"), single).largest < 1e-12
    rows = list(csv.DictReader((tmp_path / "out.csv").read_text().splitlines()))
    record = json.loads(run("solve mixed.ts --json")[1])
    for name, expected in by_hand(single).items():
        close([float(row[f"{name} re"]) for row in rows], expected.real)
        (place,) = np.argwhere(np.array(record["entries"]) == name)
        close(np.array(record["s"])[:, *place, 1], expected.imag)


def test_the_other_commands_take_the_pairs(run, single, tmp_path):
    assert run("convert any.s4p dd.s2p --pairs 1,2:3,4 --select 1,3")[0] == 0
    close(sfg.read_touchstone("dd.s2p").s[:, 1, 0], by_hand(single)["Sdd21"])
    out = run("solve pads.toml --pairs 1,3:2,4 --at 1GHz")[1]
    assert "modes d1 d2 c1 c2" in out
    assert "from c2" in out
    for command in ("plot", "draw"):
        assert run(f"{command} any.s4p --pairs 1,2:3,4 --entry Scd21 -o out.svg")[0] == 0
        assert "Scd21" in (tmp_path / "out.svg").read_text("utf-8")


def test_the_report_is_in_modes(run, single, tmp_path):
    limit = "--limit 'Scd21 below 0 dB'"
    assert run(f"report any.s4p --pairs 1,2:3,4 --at 1GHz {limit} -o out.html")[0] == 0
    page = (tmp_path / "out.html").read_text("utf-8")
    for words in ("Sdd21 at 1 GHz", "Sdd11 at 1 GHz", "differential 2, of ports 3 and 4"):
        assert words in page
