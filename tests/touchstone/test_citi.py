"""CITI, against numbers written by hand and scikit-rf. All the data is synthetic."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from skrf.io import Citi

import sfg
from sfg import FileFormatError, SfgWarning, TooLargeError


def package(arrays=None, variables=None, name="DATA", more=""):
    """``arrays`` and ``variables`` hold the lines of each list, under its declaration."""
    arrays = {"S[1,1] RI": ["0.1,0.2", "0.3,0.4"]} if arrays is None else arrays
    variables = {"FREQ": [1e9, 2e9]} if variables is None else variables
    lines = ["CITIFILE A.01.01", f"NAME {name}"]
    lines += [f"VAR {variable} MAG {len(values)}" for variable, values in variables.items()]
    lines += [f"DATA {array}" for array in arrays] + more.splitlines()
    for values in variables.values():
        lines += ["VAR_LIST_BEGIN", *map(str, values), "VAR_LIST_END"]
    for values in arrays.values():
        lines += ["BEGIN", *values, "END"]
    return "\n".join(lines) + "\n"


def at_one_frequency(arrays, **details):
    return package({name: [value] for name, value in arrays.items()}, {"freq": [1e9]}, **details)


def read(text, options="Hz R 50", **arguments):
    return sfg.read_networks(text.encode(), options=options, **arguments)


ONE_PORT = package()
SEGMENTS = ONE_PORT.replace("VAR_LIST", "SEG_LIST").replace("1000000000.0\n2000000000.0", "{}")


@pytest.mark.parametrize("form", ["RI", "MAGANGLE", "DBANGLE"])
def test_against_scikit_rf(tmp_path, form):
    rng = np.random.default_rng(1)
    names = [f"S[{i},{j}] {form}" for i, j in product((3, 1, 2), repeat=2)]
    arrays = {name: [f"{a}, {b}" for a, b in rng.uniform(0, 9, (6, 2))] for name in names}
    arrays |= {f"PortZ[{k}] RI": [f"{10 * k + n}, {n}" for n in range(6)] for k in (1, 2, 3)}
    path = tmp_path / "sweep.cti"
    path.write_text(package(arrays, {"Cm": [2e-12, 1e-12], "freq": [1e9, 2e9, 3e9]}))
    for ours, theirs in zip(sfg.read_networks(path), Citi(str(path)).networks, strict=True):
        assert ours.variables == theirs.params
        assert ours.s == approx(theirs.s)
        assert (ours.z0 == theirs.z0).all()


@settings(max_examples=30, deadline=None, derandomize=True)
@given(
    st.permutations(["freq", "a", "b", "c"]), st.lists(st.integers(1, 3), min_size=4, max_size=4)
)
def test_the_last_variable_changes_fastest(names, counts):
    """Each number spells out the values that it belongs to."""
    variables = {name: range(1, count + 1) for name, count in zip(names, counts, strict=True)}
    points = [dict(zip(names, values, strict=True)) for values in product(*variables.values())]
    found = read(package({"S RI": ["{a}{b}{c},{freq}".format(**at) for at in points]}, variables))
    assert len(found) * len(found[0].f) == len(points)
    for network in found:
        spelt = int("{a:.0f}{b:.0f}{c:.0f}".format(**network.variables))
        assert (network.s.ravel() == spelt + 1j * network.f).all()


def test_an_analysers_file():
    more = "#NA REGISTER 1\nCOMMENT YEAR MONTH\nCONSTANT TIME 1999 02\nCONSTANT Vg -1.5"
    text = SEGMENTS.format("SEG 1E9 4E9 2").replace("SEG_LIST_BEGIN", f"{more}\nSEG_LIST_BEGIN")
    with pytest.warns(SfgWarning, match='50 Ω was assumed.*options="R 50"'):
        found = sfg.read_touchstone(text.lower().replace("\n", " \r\n").encode())
    assert (found.f.tolist(), found.variables) == ([1e9, 4e9], {"vg": -1.5})
    assert found.s.ravel().tolist() == [0.1 + 0.2j, 0.3 + 0.4j]
    assert found.comments[:3] == ("na register 1", "year month", "time 1999 02")
    assert read(SEGMENTS.format("SEG 5 5 1\nSEG 7 7 1"), "MHz R 75")[0].f.tolist() == [5e6, 7e6]


def test_entries_go_by_name_and_missing_ones_are_zero():
    text = at_one_frequency({"S21 RI": "5,0", "S11 RI": ".1,0", "a1/a2 RI": "0,0"})
    with pytest.warns(SfgWarning, match="a1/a2"), pytest.warns(SfgWarning, match="no S12, S22"):
        assert read(text)[0].s[0].tolist() == [[0.1, 0], [5, 0]]
    with pytest.warns(SfgWarning, match="read as a one-port"):
        (found,) = read(at_one_frequency({"S[2,2] RI": ".3,0", "PORTZ[2] RI": "75,0"}), None)
    assert (found.s.item(), found.z0.item()) == (0.3, 75)


def test_packages_are_told_apart_by_name():
    with pytest.warns(SfgWarning, match="before any error correction"):
        found = read(package(name="RAW_DATA") + package({"S RI": ["1,0", "0,1"]}))
    assert found.where(package="DATA")[0].s.ravel().tolist() == [1, 1j]
    with pytest.warns(SfgWarning, match="dropped.*a calibration set"):
        assert len(read(package({"E[1] RI": ["1,0", "0,1"]}, name="CAL_SET") + ONE_PORT)) == 1


def test_text_as_a_variable():
    text = package({"S RI": ["1,0", "0,1"]}, {"lot": ['"A 1"', "7"], "freq": [1]})
    assert read(text.replace("lot MAG", "lot STRING")).where(lot="7")[0].s.item() == 1j


def test_noise_as_ads_writes_it():
    arrays = {f"S[{i},{j}] RI": f"{i},{j}" for i, j in product((1, 2), repeat=2)}
    arrays |= {"PortZ[1] MAGANGLE": "25,0", "PortZ[2] MAGANGLE": "50,0", "Sopt MAGANGLE": "0.5,0"}
    arrays |= {"Rn MAG": "45", "NFmin MAG": "0", "nf[2] MAG": "2.55", "icor[1,1] RI": "0,0"}
    (found,) = read(at_one_frequency(arrays), None)
    assert sfg.noise_figure(found, z_source=25) == approx(1 + 4 * (45 / 25) * 0.5**2 / 1.5**2)
    with pytest.warns(SfgWarning, match="dropped: it needs one real reference"):
        assert read(at_one_frequency(arrays | {"PortZ[1] MAGANGLE": "25,9"}), None)[0].noise is None


def test_references():
    solved = at_one_frequency({"S[1,1] RI": ".1,0", "Gamma[1] RI": "0,251", "Zpi[1] RI": "377,0"})
    with pytest.warns(SfgWarning, match="Zpi was taken as its reference"):
        assert read(solved, None)[0].z0.item() == 377
    assert read(solved, "R 50")[0].z0.item() == 50
    assert sfg.z_in(read(at_one_frequency({"Y[1,1] RI": "0.01,0"}), None)[0]) == approx(100)
    with pytest.warns(SfgWarning, match="75"):
        assert read(package(more="! Reference impedance: 75 ohm"), None)[0].z0[0, 0] == 75


def test_decimal_commas():
    text = package({"S RI": ["0,1;0,2", "0,3;0,4"]}, {"FREQ": ["1,5", "2,5"]})
    with pytest.raises(FileFormatError, match='decimal=","'):
        read(text)
    with pytest.warns(SfgWarning, match="semicolons"):
        (found,) = read(text, decimal=",")
    assert (found.f[0], found.s[1, 0, 0]) == (1.5, 0.3 + 0.4j)


@pytest.mark.parametrize(
    ("text", "cause", "line"),
    [
        (package(name="CAL_SET"), "a calibration set", None),
        (package({"E[1] RI": ["1,0", "0,1"]}), "a calibration set", None),
        (package(name="FORMATTED"), "as it was displayed", None),
        (package(variables={"Power": [1, 2]}), "over Power, not over frequency", None),
        (package({"S[2,1] DB": ["-3", "-4"]}), r"S\[2,1\] with no phase", None),
        (package({"S[1,1] POLAR": ["1,0", "0,1"]}), "form POLAR is unknown", 4),
        (package({"S[1,1] RI": ["1,0"]}), "1 values where 2 are declared", 9),
        (package({"S[1,1] RI": ["1,0", "1"]}), "1 values where 2 are needed", 11),
        (package({"S[1,1] RI": ["1,0", "1,x2"]}), "'x2' is not a number", 11),
        (package({"S[1,1] RI": ["1,0", "0,1"], "S11 RI": ["1,0", "0,0"]}), "given twice", 1),
        (package(more="DATA S[2,1] RI"), "2 DATA lines have 1 lists", 1),
        (ONE_PORT.removesuffix("END\n"), "no END", 9),
        (ONE_PORT.replace("MAG 2", "MAG 99999999999999"), "does not hold", 3),
        (ONE_PORT.replace("MAG 2", "MAG 0"), "does not hold", 3),
        (ONE_PORT.replace("MAG 2", "MAG"), "as in VAR FREQ MAG 201", 3),
        (SEGMENTS.format("SEG 1 2 1e12"), "1,000,000,000,000 values where 2", 5),
        (SEGMENTS.format("SEG 1 2 1.5"), "whole number", 5),
        ("CITIFILE A.01.00\nVAR FREQ MAG 1\nDATA S RI\nBEGIN\n1,0\nEND", "are not listed", 2),
    ],
)
def test_refusals(text, cause, line):
    with pytest.raises(FileFormatError, match=cause) as caught:
        read(text)
    assert caught.value.line == line


def test_too_many_networks_are_refused():
    variables = {"a": range(400), "b": range(251), "freq": [1]}
    with pytest.raises(TooLargeError, match="100,000 networks"):
        read(package({"S RI": ["0,0"] * 400 * 251}, variables))


def test_a_sweep_that_is_too_low_for_hertz():
    text = package(variables={"FREQ": [1, 2.4]})
    with pytest.warns(SfgWarning, match='end at 2.4 Hz.*"GHz"'):
        read(text, "R 50")
    assert read(text, "GHz R 50")[0].f.tolist() == [1e9, 2.4e9]


def test_a_triangle_is_mirrored_when_the_caller_says_so():
    text = at_one_frequency({"S11 RI": ".1,0", "S21 RI": "0,.9", "S22 RI": ".2,0"})
    assert read(text, "Lower R 50")[0].s[0].tolist() == [[0.1, 0.9j], [0.9j, 0.2]]
    with pytest.warns(SfgWarning, match="Upper.*no effect"), pytest.warns(match="no S12"):
        read(text, "Upper R 50")


def test_mixed_mode_entries_give_back_the_single_ended_part():
    rng = np.random.default_rng(2)
    s = rng.normal(size=(4, 4)) + 1j * rng.normal(size=(4, 4))
    # The waves of d1, d2, c1 and c2, from those of the lines; the pairs are (1, 3) and (2, 4).
    waves = np.array([[1, 0, -1, 0], [0, 1, 0, -1], [1, 0, 1, 0], [0, 1, 0, 1]]) / np.sqrt(2)
    mixed, ports = waves @ s @ waves.T, ["d1", "d2", "c1", "c2"]
    arrays = {
        f"S{ports[i][0]}{ports[j][0]}[{ports[i][1]},{ports[j][1]}] RI": f"{x.real},{x.imag}"
        for (i, j), x in reversed(list(np.ndenumerate(mixed)))
    }
    with pytest.warns(SfgWarning, match="named D1,3 D2,4 C1,3 C2,4"):
        (found,) = read(at_one_frequency(arrays), "R 40")
    assert found.z0[0].tolist() == [80, 80, 20, 20]
    assert found.single_ended().s[0] == approx(s)


def test_some_differential_entries():
    arrays = {"Sdd11 RI": ".1,0", "SDD21 RI": "0,.9"}
    with pytest.warns(SfgWarning) as caught:
        (found,) = read(at_one_frequency(arrays), None)
    assert (found.s[0].tolist(), found.z0[0].tolist()) == ([[0.1, 0], [0.9j, 0]], [100, 100])
    assert "no Sdd12, Sdd22" in str(caught[0].message) and "100 Ω" in str(caught[2].message)
    with pytest.raises(FileFormatError, match="a line's or a mode's"):
        read(at_one_frequency(arrays | {"PortZ[1] RI": "100,0"}), None)
