"""Folders, the variables in names and comments, and choosing one network of several."""

import json
import re
import shutil
import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import sfg
from sfg import FileFormatError, SfgError, SfgWarning
from tests.helpers import ROOT, python

SWEEP = ROOT / "examples" / "bias_sweep.mdf"


def load(gamma=0.1, comment=""):
    return f"! {comment}\n# GHz S RI R 50\n1 {gamma} 0\n"


def loads(*variables):
    """An MDIF file in which the k-th network has S11 = k."""
    return "".join(
        f"{lines}\nBEGIN ACDATA\n# GHz S RI R 50\n% F n11x n11y\n1 {k} 0\nEND\n"
        for k, lines in enumerate(variables, start=1)
    ).encode()


@pytest.mark.parametrize(
    "where",
    [
        "Vds=3, Id=20mA",
        " Id = 0.02 ; Vds = 3 V ",
        "Vds=3,Id='20 mA',",
        "member=4",
        {"Vds": 3, "Id": "20 mA"},
        {"member": 4, "Vds": 3},
    ],
)
def test_where(where):
    found, fifth = sfg.read_touchstone(SWEEP, where=where), sfg.read_networks(SWEEP)[4]
    assert (found.name, found.variables) == (fifth.name, {"Vds": 3, "Id": 0.02})
    assert np.array_equal(found.s, fifth.s)


@pytest.mark.parametrize(
    ("where", "cause"),
    [
        (None, r'6 networks \(Vds = 2, 3; Id = 0.01, 0.02, 0.03\).*where="Vds=2, Id=0.01"'),
        ("Vds=3", '3 networks match.*where="Vds=3, Id=0.01"'),
        ("Vds=4", "Vds is 2, 3"),
        ("Vgs=3", "no variable 'Vgs'"),
        ("member=7", "member is 0, 1, 2, 3, 4, 5"),
        ("Vds=2, Vds=3", "two values"),
        ("Vds=3 Id=0.01", "cannot read the choice"),
        (3, "cannot read the choice"),
    ],
)
def test_a_choice_that_does_not_settle_it(where, cause):
    with pytest.raises(SfgError, match=cause):
        sfg.read_touchstone(SWEEP, where=where)


@pytest.mark.parametrize(
    "variables",
    [
        ("", ""),
        ("VAR a=1", "VAR a=1"),
        ("VAR a=1", "VAR a=1\nVAR b=2"),
        ("VAR member=7", "VAR member=7"),
        ("VAR a=0.3", "VAR a=0.30000000001"),
        ('VAR a="x, b=1"', 'VAR a="y"'),
        ('VAR a="it\'s \\ $x"', 'VAR a="y"'),
        ("VAR a,b=1", "VAR a,b=2"),
    ],
)
def test_the_argument_in_the_error_works(variables):
    with pytest.raises(SfgError) as caught:
        sfg.read_touchstone(loads(*variables))
    where = json.loads(re.search('where=(".*"), or', str(caught.value))[1])
    assert sfg.read_touchstone(loads(*variables), where=where).s.item() == 1


def test_networks_that_nothing_tells_apart_are_numbered():
    found = sfg.read_networks(loads("VAR a=1", "VAR a=1", "VAR a=2"))
    assert found.where(member=1)[0] is found[1]
    assert found[1].name == "a=1, member=1"


def test_where_is_checked_on_a_file_of_one_network():
    text = load(comment="Vds = 3 V").encode()
    assert sfg.read_touchstone(text, ports=1, where="Vds=3").s.item() == 0.1
    with pytest.raises(SfgError, match="Vds is 3"):
        sfg.read_touchstone(text, ports=1, where="Vds=2")


@pytest.mark.parametrize(
    ("stem", "expected"),
    [
        ("BFU520_05V0_010mA_NF_SP", {"voltage": 5, "current": 0.01}),
        ("BFP840_VCE_2.0V_IC_22mA", {"VCE": 2, "IC": 0.022}),
        ("fet_Vgs-0p5V_Vds3V3", {"Vgs": -0.5, "Vds": 3.3}),
        ("EP2C+_Plus25DegC_Unit1", {"temperature": 298.15}),
        ("LFCN-2352+_Minus40degC", {"temperature": 233.15}),
        ("amp_minus_40degC", {"temperature": 233.15}),
        ("amp_-40C", {"temperature": 233.15}),
        ("amp_m40C", {"temperature": 233.15}),
        ("amp_85C", {"temperature": 358.15}),
        ("amp-40degC", {}),
        ("fet_neg_1V", {}),
        ("fet_3V_5V", {}),
        ("ATC_100C_10A_250V", {}),
        ("1V5_2N3904", {}),
        ("fet_3_3V", {}),
        ("fet_1,5V_10mA", {"current": 0.01}),
        ("fet_Vd1_5V_Id_0_5mA", {}),
        ("fet_Vgs=-0,5V", {}),
        ("BFP420_2V_5mA", {"voltage": 2, "current": 0.005}),
        ("amp_Vdd_5V_Idq_90mA", {"Vdd": 5, "Idq": 0.09}),
        ("amp_25_5degC", {}),
        ("unit7_85C", {"temperature": 358.15}),
        ("amp_m_40degC", {}),
        ("amp_min_40degC", {}),
        ("amp - 40degC", {}),
    ],
)
def test_variables_in_a_name(tmp_path, stem, expected):
    (tmp_path / f"{stem}.S1P").write_text(load())
    assert dict(sfg.read_networks(tmp_path)[0].variables) == approx({"file": stem, **expected})


@pytest.mark.parametrize(
    ("comment", "expected"),
    [
        ("a pHEMT, VDS = 5 V, ID = 55 mA", {"VDS": 5, "ID": 0.055}),
        ("Bias: Vce=2V Ic=5mA", {"Vce": 2, "Ic": 0.005}),
        ("VAR V_out= 5.000000", {"V_out": 5}),
        ("Vgs: -1", {"Vgs": -1}),
        ("Variables:\n!  $gap = 70um\n!  w = gap*2", {"$gap": 7e-5}),
        ("CONDITIONS: INPUT POWER = -10 dBm @ Temperature = + 25 deg C", {"Temperature": 298.15}),
        ("Date: 2013\n! Serial: 71256\n! Port[1] = 1\n! PORT2 = 2", {}),
        ("Vds = 2 V\n! Vds = 3 V", {}),
        ("Vds = 2,5 V\n! Id = 10 to 20 mA", {}),
        ("VCE=8V IC=10MA IB=50 UA", {"VCE": 8, "IC": 0.01, "IB": 5e-5}),
        ("Vds = 3, 4, 5\n! Id = 10, 20 mA\n! Vgs = -1 V, -2 V", {}),
        ("Vds = 3 V, 10 mA", {"Vds": 3}),
        ("Maximum ratings: Vds = 5 V", {}),
        ("Temp=-40C, TA = 300K, C = 1 F", {"Temp": 233.15, "TA": 300, "C": 1}),
        ("Temp = 77 F", {}),
    ],
)
def test_variables_in_comments(comment, expected):
    (found,) = sfg.read_networks(load(comment=comment).encode(), ports=1)
    assert dict(found.variables) == approx(expected)


def test_a_member_that_is_written_keeps_its_values(tmp_path):
    sfg.write_touchstone(sfg.read_networks(SWEEP)[4], tmp_path / "one.s2p")
    assert (tmp_path / "one.s2p").read_text().count("Vds = 3") == 1
    assert sfg.read_networks(tmp_path / "one.s2p")[0].variables == {"Vds": 3, "Id": 0.02}


def test_a_folder_is_read_in_natural_order(tmp_path):
    for name in ("u10.s1p", "U2.s1p", "u2.5.s1p", "u1.s1p", "u1.ts", ".hidden.s1p"):
        (tmp_path / name).write_text(load())
    (tmp_path / "notes.txt").write_text("Measured on 2 benches.")
    (tmp_path / "v.mdf").write_bytes(loads("VAR a=1", "VAR a=2"))
    with warnings.catch_warnings(action="ignore"):  # of the port count of u1.ts
        found = sfg.read_networks(tmp_path)
    files = [network.variables["file"] for network in found]
    assert files == ["u1.s1p", "u1.ts", "U2", "u2.5", "u10", "v", "v"]
    assert found.where(file="v", a=2)[0].s.item() == 2
    assert (found.name, found[2].path) == (tmp_path.name, tmp_path / "U2.s1p")


def test_nothing_in_a_folder_is_left_out_in_silence(tmp_path):
    for k in range(20):
        (tmp_path / f"bad{k}.s1p").write_text(load("oops"))
    with pytest.raises(FileFormatError, match=r"none of its files can be read.*bad0\.s1p, line 3"):
        sfg.read_networks(tmp_path)
    for k in range(20):
        (tmp_path / f"good{k}.s1p").write_text(load("0,1"))
    (tmp_path / "more").mkdir()
    (tmp_path / "more" / "inner.s1p").write_text(load())
    with pytest.warns(SfgWarning) as caught:
        assert len(sfg.read_networks(tmp_path)) == 20
    said = "\n".join(str(warning.message) for warning in caught)
    assert all(f"bad{k}.s1p" in said for k in range(20))
    assert "were not read: more" in said
    assert said.count("decimal points (20 times in all)") == 1


def test_a_folder_where_it_does_not_belong(tmp_path):
    with pytest.raises(SfgError, match="holds no Touchstone, CSV, MDIF or CITI file"):
        sfg.read_networks(tmp_path)
    with pytest.raises(SfgError, match=r"it is a folder.*sfg\.read_networks"):
        sfg.read_touchstone(tmp_path)


def test_a_circuit_file_names_a_member(tmp_path):
    shutil.copy(SWEEP, tmp_path)
    (tmp_path / "twins.mdf").write_bytes(loads("", ""))
    members = [*sfg.read_networks(tmp_path / SWEEP.name)[3:5], sfg.read_networks(tmp_path)[-1]]
    sfg.save_circuit(sfg.cascade(*members), tmp_path / "chain.toml")
    text = (tmp_path / "chain.toml").read_text()
    assert '{ file = "bias_sweep.mdf", where = "Vds=3, Id=0.02" }' in text
    as_table = text.replace('"Vds=3, Id=0.02"', '{ Vds = 3, Id = "20 mA" }')
    for version in (text, as_table):
        (tmp_path / "chain.toml").write_text(version)
        first, second, twin = sfg.load_circuit(tmp_path / "chain.toml").blocks.values()
        for found, saved in zip((first, second), members, strict=False):
            assert (found.name, found.variables) == (saved.name, saved.variables)
            assert np.array_equal(found.s, saved.s)
            assert np.array_equal(found.noise.rn, saved.noise.rn)
        assert twin.s.item() == 2


def test_a_member_whose_file_has_changed_is_written_out(tmp_path):
    (tmp_path / "a.mdf").write_bytes(loads("VAR a=1", "VAR a=2"))
    member = sfg.read_touchstone(tmp_path / "a.mdf", where="a=2")
    (tmp_path / "a.mdf").write_bytes(loads("VAR a=2", "VAR a=1"))
    sfg.save_circuit(member, tmp_path / "c.toml")
    assert sfg.load_circuit(tmp_path / "c.toml").solve().s.item() == approx(2)


ARRAY = "BEGIN\n1,0\n2,0\n3,0\n4,0\nEND\n"
CITI = (
    "CITIFILE A.01.00\nNAME A\nVAR a MAG 2\nVAR freq MAG 2\nDATA S[1,1] MAGANGLE\n"
    "DATA PortZ[1] RI\nVAR_LIST_BEGIN\n1\n2\nVAR_LIST_END\n"
    "SEG_LIST_BEGIN\nSEG 1 2 2\nSEG_LIST_END\n" + "BEGIN\n1,0\n2,0\n3,0\n4,0\nEND\n" * 2
)
MDIF = "\n".join(SWEEP.read_text().splitlines()[:22])
WORDS = ["", "\n", "END", "BEGIN", "VAR", "%", "#", "!", "0", "-1", "nan", "1e999", '"', "(", "é"]


@settings(max_examples=150, deadline=None, derandomize=True)
@given(
    st.sampled_from([CITI, MDIF]),
    st.lists(st.tuples(st.integers(0, 999), st.sampled_from(WORDS)), min_size=1, max_size=3),
)
def test_damage_gives_finite_networks_or_a_plain_error(text, changes):
    pieces = re.split(r"(\s+)", text)
    for place, word in changes:
        pieces[place % len(pieces)] = word
    try:
        with warnings.catch_warnings(action="ignore", category=SfgWarning):
            found = sfg.read_networks("".join(pieces).encode())
    except FileFormatError:
        return
    assert all(np.isfinite(net.s).all() and (np.diff(net.f) > 0).all() for net in found)


def test_a_plain_file_loads_nothing_that_only_sets_need():
    code = """
    import sys
    from sfg.cli import main
    main(["gain", "touchstone_samples/fpd6836p70.s2p", "--at", "10GHz"])
    print(sorted(name for name in sys.modules if name.startswith("sfg") and ".sets" in name))
    """
    assert python(code).endswith("['sfg.touchstone.sets', 'sfg.touchstone.sets.choosing']")


def test_declared_values_keep_their_meaning():
    serials = ["12345678901234567890", "12345678901234567891"]
    found = sfg.read_networks(loads(*(f"VAR sn={x}\nVAR Ic=10MA\nVAR T=25C" for x in serials)))
    assert found.where(sn=serials[1], Ic="10 mA", T="25 °C")[0].s.item() == 2


def test_a_name_and_a_comment_that_disagree(tmp_path):
    path = tmp_path / "fet_Vds_3V_Id_10mA.s1p"
    path.write_text(load(comment="Vds = 2.98 V, Id = 10"))
    assert sfg.read_networks(path)[0].variables == {"Vds": 3, "Id": 0.01}
    path.write_text(load(comment="Vds = 2 V"))
    with pytest.warns(SfgWarning, match="name gives Vds = 3 and a comment gives 2"):
        sfg.read_networks(path)


def test_a_member_whose_name_gave_no_value_is_not_dropped_in_silence(tmp_path):
    for stem in ("amp_25C_3V", "amp_70C_3V", "amp_85C_3V", "amp_70C_5V"):
        (tmp_path / f"{stem}.s1p").write_text(load())
    found = sfg.read_networks(tmp_path)
    with pytest.warns(SfgWarning, match=r"left out member \[1\] \(file = amp_70C_3V[^)]*\), for"):
        assert len(found.where(temperature="0 to 100 °C", voltage=3)) == 2


def test_a_member_is_named_after_its_present_file(tmp_path):
    stale = sfg.Network("1 GHz", 0.1, variables={"file": "old", "a": 1})
    sfg.write_touchstone(stale, tmp_path / "new.s1p")
    assert sfg.read_networks(tmp_path)[0].variables == {"file": "new", "a": 1}


def test_no_part_counts_twice_in_silence(tmp_path):
    for name in ("a.s1p", "a.s1p.bak", "a.s1p~", "b.s1p.txt"):
        (tmp_path / name).write_text(load())
    with pytest.warns(SfgWarning, match=r"left out a\.s1p\.bak, a\.s1p~"):
        assert sfg.read_networks(tmp_path).variables == {"file": ("a", "b")}
    (tmp_path / "b.s1p").write_text(load())
    with pytest.warns(SfgWarning) as caught:
        assert len(sfg.read_networks(tmp_path)) == 3
    assert "even b.s1p and b.s1p.txt" in str(caught[1].message)


@pytest.mark.parametrize("source", [["a.s2p", "b.s2p"], "lot/*.s2p"])
def test_several_paths_are_told_what_to_do(source):
    with pytest.raises(SfgError, match="one file or one folder"):
        sfg.read_networks(source)
