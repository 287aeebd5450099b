"""Comparing the two readers covers what the S-parameters refer to. The data is synthetic."""

import json
import re

import numpy as np
import pytest

import sfg
from sfg.cli import main
from sfg.network.building import derive

ROW = "1 .1 .2 5 1 0 .01 .3 -.1\n"


@pytest.mark.parametrize(
    ("options", "warning"),
    [("R 50 75", "50 Ω at port 2, where sfg has 75 Ω"), ("MHz", "where sfg has 1000000 Hz")],
)
def test_other_references_or_frequencies_are_a_difference(tmp_path, options, warning):
    (path := tmp_path / "part.s2p").write_text(f"# GHz S RI R 50\n{ROW}")
    assert sfg.crosscheck(sfg.read_touchstone(path)).max_error == 0
    with pytest.warns(sfg.SfgWarning, match=warning):
        found = sfg.crosscheck(sfg.read_touchstone(path, options=options))
    assert found.max_error == np.inf
    assert "cannot be compared" in str(found)


def test_a_field_solvers_references_agree(tmp_path):
    (path := tmp_path / "part.s2p").write_text(f"# GHz S RI\n{ROW}! Port Impedance 40 1 60 2\n")
    assert sfg.crosscheck(sfg.read_touchstone(path)).max_error == 0


TRIANGLE = (
    "[Version] 2.0\n# GHz S RI R 50\n[Number of Ports] 2\n[Two-Port Data Order] 21_12\n"
    "[Number of Frequencies] 1\n[Matrix Format] {}\n[Network Data]\n1 .1 .2 {} .7 .3 -.1\n[End]\n"
)
VERSION_2 = (
    "[Version] 2.0\n# GHz S RI R 50\n[Number of Ports] 2\n[Two-Port Data Order] {}\n"
    f"[Number of Frequencies] 1\n[Network Data]\n{ROW}[End]\n"
)
FALLING = f"3 .2 .2 4 1 0 .02 .3 -.2\n{ROW}2 .3 .2 3 1 0 .03 .3 -.3\n"
# Each file meets one or two of scikit-rf's faults. If it mends one, the two readers simply agree.
FAULTS = {
    **{f"version 1 {letter}": f"# GHz {letter} RI R 50\n{ROW}" for letter in "YHG"},
    "version 1 Z": f"# GHz Z RI R 50 75\n{ROW}",
    "version 1 Y-": f"# GHz Y RI R 50\n{ROW}! Port Impedance 40 1 60 2\n",
    "noise data": f"# GHz S RI R 50\n{FALLING}1 1 .5 0 .4\n2 1 .5 0 .4\n",
    "one order": f"# R 75 RI MHz\n{ROW}",
    "one order, and .* Y.*, and .* noise": f"# Y R 75 RI MHz\n{FALLING}",
    "only after a fall": f"# GHz S RI R 50\n{ROW}1 1 .5 0 .4\n2 1 .5 0 .4\n",
    "lone R": f"# GHz S RI R75\n{ROW}",
    "lone R before": f"# GHz S RI Z0=75\n{ROW}",
    "a remark": f"! Port impedance is 50 ohm\n# GHz S RI R 50\n{ROW}",
    "this spelling": VERSION_2.format("S21_S12"),
    "two-port order": VERSION_2.format("12_21 ! and not 21_12"),
    "just one": VERSION_2.format("21_12\n[Reference] 75 ! for both"),
    "information": VERSION_2.format("21_12\n[Begin Information]\nACME\n[End Information]"),
    "triangle": TRIANGLE.format("Lower", ".613"),
    "triangle unless": TRIANGLE.format("Upper", ".417"),
}


def run(capsys, *words):
    status = main(["crosscheck", *map(str, words)])
    return status, capsys.readouterr().out


@pytest.mark.filterwarnings("ignore:.*(not rising| read |has one value)")
@pytest.mark.parametrize("fault", FAULTS)
def test_a_known_fault_is_named_and_excuses_nothing_else(tmp_path, fault):
    (path := tmp_path / "part.s2p").write_text(FAULTS[fault])
    ours = sfg.read_touchstone(path)
    found = sfg.crosscheck(ours)
    assert found.unexplained < 1e-12
    if found.max_error > 1e-9:
        assert re.search(f"scikit-rf's own: .*{fault}", str(found))

    misread = derive(ours, s=ours.s + np.array([[0, 1e-6], [0, 0]]), path=path)
    found = sfg.crosscheck(misread)
    assert found.unexplained == pytest.approx(1e-6, rel=1e-4)
    assert found.ports == (1, 2)
    assert "own" not in str(found)


@pytest.mark.filterwarnings("ignore:.*(not rising|repeated rows)")
@pytest.mark.parametrize("repeated", ["first", "last", "mean"])
def test_the_order_of_the_rows_is_no_difference(tmp_path, repeated):
    (path := tmp_path / "a.s1p").write_text("# GHz S RI R 50\n2 .1 0\n1 .2 0\n1 .4 0\n")
    assert sfg.crosscheck(sfg.read_touchstone(path, repeated=repeated)).max_error < 1e-15


def test_the_command_fails_only_for_a_real_difference(tmp_path, capsys):
    (path := tmp_path / "y.s1p").write_text("# MHz Y RI R 50\n100 2 0\n")
    assert run(capsys, path)[0] == 0
    assert run(capsys, path, "--read", "options=unnormalised")[0] == 1
    assert run(capsys, path, "--read", "options=R 75")[0] == 1


def test_a_file_that_scikit_rf_cannot_read(tmp_path, capsys):
    (table := tmp_path / "a.csv").write_text("Freq(Hz),S11(dB),S11(deg)\n1e9,-20,30\n")
    (commas := tmp_path / "a.s1p").write_text("# GHz S RI R 50\n1,0.1,0.2\n")
    for path, why in ((table, "a CSV"), (commas, "could not convert")):
        status, text = run(capsys, path)
        assert status == 0
        assert re.search(f"cannot read the file .*{why}.*nothing was compared", text)
        record = json.loads(run(capsys, path, "--json")[1])
        assert (record["max_error"], record["unexplained"]) == (None, None)


def test_a_file_that_is_gone_is_an_error(tmp_path):
    (path := tmp_path / "part.s2p").write_text(f"# GHz S RI R 50\n{ROW}")
    network = sfg.read_touchstone(path)
    path.unlink()
    with pytest.raises(sfg.SfgError, match="part.s2p"):
        sfg.crosscheck(network)


def test_touchstone_under_another_name_is_compared(tmp_path):
    (path := tmp_path / "a.csv").write_text(f"# GHz S RI R 50\n{ROW}")
    assert sfg.crosscheck(sfg.read_touchstone(path, ports=2)).unexplained == 0
    assert sfg.crosscheck(sfg.read_touchstone(path, ports=2, order="12_21")).unexplained > 5


BLOCK = (
    "VAR Vds = {0}\nBEGIN ACDATA\n# GHz S RI R 50\n"
    "% F n11x n11y n21x n21y n12x n12y n22x n22y\n1 .1 .2 {0} 1 0 .01 .3 -.1\nEND\n"
)
CITI = (
    "CITIFILE A.01.00\nNAME DATA\nVAR Vds MAG 2\nVAR FREQ MAG 1\nDATA S[1,1] RI\n"
    "VAR_LIST_BEGIN\n2\n3\nVAR_LIST_END\nVAR_LIST_BEGIN\n1e9\nVAR_LIST_END\n"
    "BEGIN\n.1,.2\n.3,.4\nEND\n"
)


@pytest.mark.filterwarnings("ignore:.*no reference")
@pytest.mark.parametrize("text", [BLOCK.format(2) + BLOCK.format(3), CITI])
def test_a_member_of_a_set_is_compared_with_its_own_counterpart(tmp_path, capsys, text):
    (path := tmp_path / "lot.txt").write_text(text)
    first, second = sfg.read_networks(path)
    assert sfg.crosscheck(first).max_error == sfg.crosscheck(second).max_error == 0
    assert sfg.crosscheck(derive(first, s=second.s, path=path)).unexplained > 0.2
    assert run(capsys, path, "--read", "where=Vds=3")[0] == 0


@pytest.mark.filterwarnings("ignore:.*no reference")
def test_a_set_that_scikit_rf_cannot_read(tmp_path):
    segment = "SEG_LIST_BEGIN\nSEG 1e9 1e9 1\nSEG_LIST_END"
    (path := tmp_path / "a.cti").write_text(
        CITI.replace("VAR_LIST_BEGIN\n1e9\nVAR_LIST_END", segment)
    )
    found = sfg.crosscheck(sfg.read_networks(path)[0])
    assert found.unexplained is None
    assert "cannot read the file (as CITI" in str(found)


@pytest.mark.filterwarnings("ignore::sfg.SfgWarning")
def test_impedances_that_only_scikit_rf_follows_are_a_real_difference(tmp_path):
    text = f"# GHz S RI R 50\n{ROW}! Port Impedance in ohms 40 0 60 0\n"
    (path := tmp_path / "a.s2p").write_text(text)
    assert sfg.crosscheck(sfg.read_touchstone(path, options="R 50")).unexplained == np.inf
