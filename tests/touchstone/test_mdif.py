"""MDIF, against numbers written by hand, closed forms and scikit-rf. All the data is synthetic."""

import numpy as np
import pytest
import skrf
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from skrf.io import Mdif
from skrf.networkSet import NetworkSet

import sfg
from sfg import FileFormatError, SfgWarning
from tests.helpers import ROOT

SWEEP = ROOT / "examples" / "bias_sweep.mdf"
HEADING = "% F n11x n11y n21x n21y n12x n12y n22x n22y"
ROW = "1 .1 .2 5 1 .01 .02 .3 .4"
FET = np.array([[0.1 + 0.2j, 0.01 + 0.02j], [5 + 1j, 0.3 + 0.4j]])
TYPED = "% freq(real) S[1,1](complex) S[2,1](complex)\n% S[1,2](complex) S[2,2](complex)"


def block(title="ACDATA", options="# GHz S RI R 50", heading=HEADING, rows=ROW):
    return f"BEGIN {title}\n{options}\n{heading}\n{rows}\nEND\n"


def noise(options="# GHz S MA R 50", rows="1 0.5 0.6 30 0.2"):
    return block("NDATA", options, "% F nfmin n11x n11y rn", rows)


def read(text, **arguments):
    return sfg.read_networks(text.encode(), **arguments)


def test_the_sample_equals_scikit_rfs_reading():
    ours, theirs = sfg.read_networks(SWEEP), Mdif(str(SWEEP)).networks
    assert [net.variables for net in ours] == [
        {"Vds": volts, "Id": amperes} for volts in (2, 3) for amperes in (0.01, 0.02, 0.03)
    ]
    assert (ours.name, ours[4].name) == ("bias_sweep", "bias_sweep (Vds=3, Id=0.02)")
    for one, other in zip(ours, theirs, strict=True):
        assert one.f == approx(other.f)
        assert one.s == approx(other.s, abs=1e-14)
        assert sfg.noise_figure(one, "2 GHz") == approx(other.nf(50)[1], rel=1e-12)


@pytest.mark.parametrize("ports", [1, 2, 3, 5, 11])
@pytest.mark.parametrize("z0", [75, 30 - 10j])
def test_what_scikit_rf_writes(tmp_path, ports, z0):
    rng = np.random.default_rng(ports)
    s = rng.normal(size=(2, 3, ports, ports)) + 1j * rng.normal(size=(2, 3, ports, ports))
    frequency = skrf.Frequency(1, 3, 3, "MHz")
    peers = [skrf.Network(frequency=frequency, s=s[k], z0=z0, name=f"u{k}") for k in range(2)]
    path = tmp_path / "lot.mdf"
    Mdif.write(
        NetworkSet(peers),
        str(path),
        values={"lot": ["A 1", "7"], "t": [1.5, -2]},
        data_types={"lot": "string"},
        ads_compatible=False,
        write_z0=z0 != 75,
    )
    found = sfg.read_networks(path)
    assert [net.variables for net in found] == [{"lot": "A 1", "t": 1.5}, {"lot": "7", "t": -2}]
    assert [net.name for net in found] == ["u0", "u1"]
    assert np.array([net.s for net in found]) == approx(s)
    assert (found[1].f[2], found[1].z0[0, -1], found[1].s_def) == (3e6, z0, "power")


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.integers(1, 4), st.integers(0, 2**32), st.booleans(), st.sampled_from([2, 4, 8, 99]))
def test_columns_go_by_name_in_any_order_and_wrapping(ports, seed, is_typed, width):
    rng = np.random.default_rng(seed)
    s = rng.normal(size=(3, ports, ports)) + 1j * rng.normal(size=(3, ports, ports))
    entries = rng.permutation(list(np.ndindex(ports, ports)))
    name = "S[{0},{1}](complex)" if is_typed else "N{0}{1}X N{0}{1}Y"
    heading = "% F " + "\n\t".join(name.format(i + 1, j + 1) for i, j in entries)
    rows = []
    for k in range(3):
        words = [repr(float(x)) for i, j in entries for x in (s[k, i, j].real, s[k, i, j].imag)]
        lines = [" ".join(words[at : at + width]) for at in range(0, len(words), width)]
        rows.append(f"{k + 1} " + " ! a remark\n\t".join(lines))
    (found,) = read(block(heading=heading, rows="\n\n".join(rows)))
    assert np.array_equal(found.s, s)
    assert found.f.tolist() == [1e9, 2e9, 3e9]


@pytest.mark.parametrize(
    "options",
    [
        "# AC ( MHz S DB R 75 FC 1 0 )",
        "#AC(MHZ S DB R 75.0 FC 1. 0.)",
        "# ( R 75 db mhz )",
        "# MHz S DB R 75 ! a remark",
    ],
)
def test_option_lines(options):
    (found,) = read(block(options=options, heading="%F n11x n11y", rows="5 -20 90"))
    assert (found.f[0], found.z0[0, 0], found.s[0, 0, 0]) == approx((5e6, 75, 0.1j))


def test_variables():
    lines = [
        "VAR a(real) =   1e-11",
        "var b(0)=3 ! a remark",
        'VAR c(2) = "x = 1! y"',
        "VAR d(string) = 0402",
        "VAR Ic=10mA",
        "VAR part = 2N3904",
        "VAR T = -40 degC",
        "VAR grade = 4R7",
    ]
    (found,) = read("\n".join(lines) + "\n" + block(options="# P(real) = 10\n# GHz S RI R 50"))
    assert found.variables == {
        "a": 1e-11,
        "b": 3,
        "c": "x = 1! y",
        "d": "0402",
        "Ic": 0.01,
        "part": "2N3904",
        "T": approx(233.15),
        "grade": "4R7",
        "P": 10,
    }


def test_a_variable_that_is_not_given_again_holds():
    with pytest.warns(SfgWarning, match="no VAR for V, the last one holds"):
        found = read(f"VAR V=1\nVAR I=2\n{block()}VAR I=3\n{block()}")
    assert found[1].variables == {"V": 1, "I": 3}


def test_comments_stay_with_their_block():
    text = "! lot 7\n" + "".join(f"REM Id = {k} mA\nVAR V={k}\n{block()}" for k in (1, 2))
    assert read(text)[1].comments == ("lot 7", "Id = 2 mA")


def test_generalised_references_and_noise():
    """ADS gives Rn in ohms, and Sopt against the first port's reference."""
    heading = f"{TYPED} PortZ[1](complex) PortZ[2](complex) Sopt(complex) Rn(real) NFmin(real)"
    rows = "2e9 .1 .2 5 1 .01 .02 .3 .4\n25 0 30 -10 .5 0 45 0 7"
    (found,) = read(block("SP1.SP", "", heading + " nf[2](real)", rows))
    assert (found.f[0], found.s_def, found.z0[0].tolist()) == (2e9, "power", [25, 30 - 10j])
    assert found.s[0] == approx(FET)
    assert sfg.noise_figure(found, z_source=25) == approx(1 + 4 * (45 / 25) * 0.5**2 / 1.5**2)


@pytest.mark.parametrize(
    ("letter", "values"), [("Z", "30 0 10 0 20 0 40 0"), ("Y", ".04 0 -.01 0 -.02 0 .03 0")]
)
def test_generalised_z_and_y_are_in_ohms_and_siemens(letter, values):
    (found,) = read(block("SP", "", TYPED.replace("S[", f"{letter}["), f"1e9 {values}"))
    assert found.to_skrf().z[0] == approx(np.array([[30, 20], [10, 40]]))


def test_acdata_z_and_y_are_normalised():
    for letter, ohms in (("Z", 100), ("Y", 25)):
        text = block(options=f"# GHz {letter} RI R 50", heading="% F n11x n11y", rows="1 2 0")
        with pytest.warns(SfgWarning, match='as normalised.*"unnormalised"'):
            assert sfg.z_in(read(text)[0]) == approx(ohms)
        assert sfg.z_in(read(text, options="normalised")[0]) == approx(ohms)
    (found,) = read(text, options="unnormalised")
    assert (sfg.z_in(found), found.z0.item()) == (approx(0.5), 50)


def test_named_z_below_an_option_line_is_in_doubt():
    text = block(options="# GHz Z RI R 50", heading="% F Z[1,1](complex)", rows="1 2 0")
    with pytest.warns(SfgWarning, match="taken as in ohms"):
        assert sfg.z_in(read(text)[0]) == approx(2)
    assert sfg.z_in(read(text, options="normalised")[0]) == approx(100)


@pytest.mark.parametrize(
    ("text", "options", "remark"),
    [
        (block(), "unnormalised", "S-parameters have no unit"),
        (block(), "Lower", "Lower in options= has no effect"),
        (block(heading=TYPED), "Z", "named as S-parameters.*options say Z"),
        (block(options="# GHz Y RI R 50", heading=TYPED), None, "options say Y"),
        (block(options="# GHz S R 50", heading=TYPED), None, "RI was assumed"),
        (block(options="", heading=TYPED), "R 50", "end at 1 Hz"),
        (block(heading=""), None, "no heading, so % F n11x n11y n21x"),
    ],
)
def test_nothing_is_assumed_or_ignored_in_silence(text, options, remark):
    with pytest.warns(SfgWarning, match=remark):
        assert read(text, options=options)[0].s[0] == approx(FET)


def test_a_wrapped_four_port_with_no_heading_is_not_taken_for_a_two_port():
    rows = "\n".join(f"{k}" + " .1 .2 .3 .4 .5 .6 .7 .8\n" * 4 for k in (1, 2, 3))
    with pytest.raises(FileFormatError):
        read(block(heading="", rows=rows))


def test_a_reference_is_never_in_decibels():
    text = block("SP", "", "% freq(real) S[1,1](complex) PortZ[1](complex)", "1e9 -20 90 75 0")
    (found,) = read(text, options="DB")
    assert (found.s.item(), found.z0.item()) == (approx(0.1j), 75)


@pytest.mark.parametrize(
    ("columns", "values"),
    [
        ("S11I S11R", "0.1 0"),
        ("s11_db(real) s11_deg(real)", "-20 90"),
        ("S[1,1]_mag S[1,1]_deg", ".1 90"),
    ],
)
def test_an_entry_in_two_real_columns(columns, values):
    text = block(options="# GHz S R 50", heading=f"% F {columns}", rows=f"1 {values}")
    assert read(text)[0].s.item() == approx(0.1j)


def test_the_callers_reference_overrules_one_that_the_noise_shares():
    shared = read(block() + noise(), options="R 75")[0].noise
    assert (shared.z0, shared.rn[0]) == (75, 15)
    own = read(block() + noise("# GHz S MA R 25"), options="R 75")[0].noise
    assert (own.z0, own.rn[0]) == (25, 5)


def test_noise_has_its_own_unit_form_and_reference():
    (found,) = read(block() + noise("# MHz S RI R 25", "900 0.5 0.3 -0.4 0.2"))
    given = found.noise
    assert (given.f[0], given.gamma_opt[0], given.rn[0], given.z0) == (9e8, 0.3 - 0.4j, 5, 25)
    with pytest.warns(SfgWarning, match="NDATA gives no form; assumed: MA"):
        (found,) = read(block(options="# MHz S RI R 75") + noise("", "1 0.5 0.5 90 0.2"))
    assert (found.noise.f[0], found.noise.gamma_opt[0], found.noise.rn[0]) == approx(
        (1e6, 0.5j, 15)
    )


@pytest.mark.parametrize(
    "layout", ["1A a 2B b 3C", "1a A 2b B 3C", "1A 2B 3C 2b 1a", "1A 1a 2B 2b 3C"]
)
def test_noise_goes_to_the_network_at_its_values(layout):
    """A digit is a VAR line, a capital a network, and a small letter its noise."""
    pieces = {"a": noise(), "b": noise(rows="1 0.7 0.6 30 0.2"), " ": ""}
    pieces |= dict.fromkeys("ABC", block()) | {k: f"VAR V={k}\n" for k in "123"}
    found = read("".join(pieces[letter] for letter in layout))
    assert [net.noise and net.noise.nf_min_db[0] for net in found] == [0.5, 0.7, None]


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (f"VAR V=1\n{block()}VAR V=2\n{noise()}", "noise data that has no network"),
        (block() + noise(rows="1 0.5 1.6 30 0.2"), "noise data was dropped.*exceed 1"),
        (block() + noise(rows="1 0.5 0.6 30 10"), "looks to be in ohms"),
        (block() + block("NDATA", heading="% F nf n11x n11y rn"), "NDATA with no column nfmin"),
        (block() + "BEGIN GCOMP1\n% IP3\n30\nEND\n", r"gain compression \(GCOMP1\)"),
        (block(rows=f"{ROW}\n% F\n1\n% P1 P2 n11x n11y\n-20 -5 .1 0"), "over power, as in a P2D"),
        (block(heading=HEADING + " Id(real)", rows=ROW + " 7"), "no part of a network: Id"),
        (block(heading=HEADING + " id(string)", rows=ROW + ' "a b"'), "no part of a network: id"),
        ('BEGIN DSCR(a)\n% T(string)\n"27"\nEND\n' + block(), r"no network: DSCR\(a\) \(T\)"),
        (block().removesuffix("END\n"), "may be cut short"),
        (block() + "VAR V=2\n", "may be cut short"),
        (block() + block(rows=""), "no rows"),
        (block("SP", "", TYPED, "1e9" + ROW[1:]), "50 Ω was assumed"),
        (block(rows=ROW.replace(".", "0,")), "decimal points"),
    ],
)
def test_what_is_dropped_or_assumed_is_said(text, warning):
    with pytest.warns(SfgWarning, match=warning):
        (found,) = read(text)
    assert (found.f[0], found.z0[0, 0]) == (1e9, 50)
    assert found.s[0] == approx(FET)


def test_measured_and_simulated_matrices_are_two_members():
    heading = "% freq(real) OUT.S.m[1,1](complex) OUT.S.s[1,1](complex)"
    found = read(block("dut", "", heading, "1e9 .1 0 .2 0"), options="R 50")
    assert found.where(matrix="OUT.S.s")[0].s.item() == 0.2


@pytest.mark.parametrize(
    ("text", "cause", "line"),
    [
        (block(options="# AC( GHz S RI R 50 FC 1 -0.9 )"), "frequency converter", 2),
        (block(options="# GHz S XY R 50"), "unknown option 'XY'", 2),
        (block(options=""), 'no unit and no form.*options="GHz MA"', 1),
        (block(options="# S RI R 50", rows="2000" + ROW[1:]), "no unit", 1),
        (block(options="# GHz S MA R 50", rows="1 -20" + ROW[4:]), "magnitude is negative", 4),
        (block(heading="", rows="1 2 3 4"), "heading such as", 4),
        (block(heading=HEADING.replace("n12x", "n21x")), "names n21x twice", 3),
        (block(heading=HEADING.removesuffix(" n22y")), "both n22x and n22y", 3),
        (block(heading=HEADING.replace("F", "Vds")), "a sweep in Vds, not in frequency", None),
        (block(heading="% F S21(real)", rows="1 2"), "S21 with no phase", None),
        (block(heading="% F n9999_1x n9999_1y", rows="1 0 0"), "only 1 entries of a 9999", 1),
        (block("SP", "", "% freq(real) Y[2,1](complex)", "1 2 0"), "no Y11, Y12, Y22", 1),
        (block(rows=f"{ROW}\n! remark\n2 .1 .2"), "3 values where 9 are needed", 6),
        (block(rows=f"{ROW}\n# remark\n2 x{ROW[4:]}"), "'x' is not a number", 6),
        (block(rows="1 .1 0\n2 .2 0\n3 .3 0"), "out of step", 3),
        (block(rows=ROW.replace("5", "nan")), "not a finite number", 4),
        (block(rows=f"{ROW}\n{ROW}1"), "repeated=", 5),
        (block().removesuffix("END\n") + block(), "END is missing", 5),
        (block() + ROW, "BEGIN is missing", 6),
        ("VAR V 3\n" + block(), "needs a name, = and a value", 1),
        (noise(), "noise data alone", None),
    ],
)
def test_refusals(text, cause, line):
    with pytest.raises(FileFormatError, match=cause) as caught:
        read(text)
    assert caught.value.line == line


def test_arguments_settle_doubts():
    assert read(block(options=""), options="MHz RI R 75")[0].s[0] == approx(FET)
    assert read(block() + noise(), options="RI")[0].noise.gamma_opt == approx(sfg.polar(0.6, 30))
    with pytest.warns(SfgWarning, match="merged"):
        assert read(block(rows=f"{ROW}\n{ROW}1"), repeated="first")[0].s[0] == approx(FET)
    with pytest.warns(SfgWarning, match="order= has no effect"):
        assert read(block(), order="12_21")[0].s[0] == approx(FET)
    with pytest.raises(FileFormatError, match="names port 2 of 1"):
        read(block(), ports=1)


def test_a_heading_that_goes_on_after_a_backslash():
    assert read(block(heading=HEADING.replace("n12x", "\\\nn12x")))[0].s[0] == approx(FET)


def test_an_intermodulation_table_needs_no_heading():
    with pytest.warns(SfgWarning, match="dropped.*intermodulation"):
        (found,) = read(block() + "BEGIN IMTDATA\n# -10 7\n99 26 35\n24 0\n73\nEND\n")
    assert found.s[0] == approx(FET)
