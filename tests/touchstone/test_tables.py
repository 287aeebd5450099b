"""CSV headings are understood whole, or refused. All the data is synthetic."""

import numpy as np
import pytest
from hypothesis import given, settings

from sfg import FileFormatError, SfgWarning, read_touchstone
from tests.helpers import SAMPLES, close, noise_like, rngs
from tests.touchstone.tables import table

S = np.array([0.1 * np.exp(0.5j), 0.4 * np.exp(-2.5j), 0.7 * np.exp(2j)])
GHZ = np.array([1.0, 2.0, 3.0])
RE, IM, MAG, DB = S.real, S.imag, abs(S), 20 * np.log10(abs(S))
DEG, RAD = np.angle(S, deg=True), np.angle(S)


def read(content, options="R 50", **arguments):
    return read_touchstone(content, options=options, **arguments)


@pytest.mark.parametrize(
    ("first", "second", "columns"),
    [
        ("S11 Log Mag(dB)", "S11 Phase(deg)", (DB, DEG)),
        ("S11(MAG)", "S11 Phase(°)", (MAG, DEG)),
        ("S11 Mag(lin)", "S11 Unwrapped Phase (rad)", (MAG, RAD - 4 * np.pi)),
        ("S11_Real", "S11_Imaginary", (RE, IM)),
        ("ReS11", "ImS11", (RE, IM)),
        ("dBS11", "degreesS11", (DB, DEG)),
        ("S(1,1) : Real", "S(1,1) : Imag", (RE, IM)),
        ("S11R", "S11I", (RE, IM)),
        ("reTrc1_S11", "imTrc1_S11", (RE, IM)),
        ("re:db_S22_again_S11", "im:db_S22_again_S11", (RE, IM)),
        ("re:Mem2[Trc1]_S11", "im:Mem2[Trc1]_S11", (RE, IM)),
        ("re:Trc1_S11[mU]", "im:Trc1_S11[mU]", (1e3 * RE, 1e3 * IM)),
        ("S11 (mdB)", "S11 (mrad)", (1e3 * DB, 1e3 * RAD)),
        ("|S11| (%)", "Angle (deg)", (100 * MAG, DEG)),
        ("|S11|^2", "∠S11 (°)", (MAG**2, DEG)),
        ("|S11|² (dB)", "S11 (deg)", (DB, DEG)),
        ("20*log10(abs(S11))", "S11 degrees", (DB, DEG)),
        ("10log10(|S11|^2)", "S11 radians", (DB, RAD)),
        ("dB10(S(1,1)) []", "ang_deg(S(1,1)) [mdeg]", (DB / 2, 1e3 * DEG)),
        ("dB20(St(1,1)) [dB]", "cang_deg(St(1,1)) [rad]", (DB, RAD)),
        ("re(S(1,1)) [] - mag='1mm'", "im(S(1,1)) [] - mag='1mm'", (RE, IM)),
        ("|S(1,1)| : 3dB Coupler", "Ang(S(1,1)) (Deg) : 3dB Coupler", (MAG, DEG)),
        ("dB(pad_re..S(1,1))", "phase(pad_re..S(1,1)) (deg)", (DB, DEG)),
        ("S1,1 (2) [Real Part]", "S1,1 (2) [Imaginary Part]", (RE, IM)),
        ("S1,1/abs,dB", "S1,1/arg,degrees", (DB, DEG)),
        ("Measured DUT1 S11 (dB) @ 25 °C", "Measured DUT1 S11 (deg) @ 25 °C", (DB, DEG)),
        ("S11 Return Loss (dB)", "S11 Phase (deg)", (-DB, DEG)),
        ("real(emw.S11) (1)", "imag(comp1.emw.S11) (1)", (RE, IM)),
        ("mag(S(1,1)) [] - Setup1 : Sweep", "ang_deg(S(1,1)) [deg] - Setup1 : Sweep", (MAG, DEG)),
        ("dB(S(1,1))_1 []", "ang_deg(S(1,1))_1 [deg]", (DB, DEG)),
        ("S11 Smith Real", "S11 Smith Imag", (RE, IM)),
        ("S11_Mem1(REAL)", "S11_Mem1(IMAG)", (RE, IM)),
        ("|S(1,1)| : Amp (dB)", "Ang(S(1,1)) (Deg) : Amp (dB)", (DB, DEG)),
        ("|S(1,1)| : Pad 3 dB", "Ang(S(1,1)) : Pad 3 dB (Rad)", (MAG, RAD)),
        ("Log Mag(S11)", "Trace 1 - S11-deg", (DB, DEG)),
        ("S11 Log(Mag)", "S11 (deg) -40C", (DB, DEG)),
        ("Measured 20log|S11|", "Trc2 meas S11 (deg)", (DB, DEG)),
        ("Measured 20 log |S11|", "S11 (deg)", (DB, DEG)),
        ("Run 2 Log Mag S11", "Run 2 S11 (deg)", (DB, DEG)),
        ("S11 (dB) - Simulated", "S11 (deg) - Simulated", (DB, DEG)),
    ],
)
@pytest.mark.parametrize("delimiter", [",", ";", "\t"])
def test_headings_that_are_understood(first, second, columns, delimiter):
    heading = delimiter.join(f'"{cell}"' for cell in ("Freq [GHz]", first, second))
    network = read(table(heading, GHZ, *columns, delimiter=delimiter))
    close(network.s.ravel(), S)
    close(network.f, 1e9 * GHZ, 0)


@pytest.mark.parametrize(
    ("heading", "why"),
    [
        ("re:Trc1_Z<-S11[Ohm]", "another quantity"),
        ("re:Trc1_Y_S11", "not understood"),
        ("S11 VSWR (lin)", "another quantity"),
        ("S11 Group Delay (mag)", "another quantity"),
        ("S11/Mem (dB)", "not understood"),
        ("S11/S21 (dB)", "more than one"),
        ("S11/Thru (dB)", "arithmetic"),
        ("S11 meas - sim (dB)", "arithmetic"),
        ("1/S11 (mag)", "not understood"),
        ("-dB(S11)", "not understood"),
        ("S11 (-dB)", "not understood"),
        ("S11* (real)", "not understood"),
        ("Normalized S11 (dB)", "not understood"),
        ("S11 (dBm)", "not understood"),
        ("S11 (dB/m)", "not understood"),
        ("S11 mag x1000", "not understood"),
        ("S11 lin (dB)", "does not fit"),
        ("dB(re(S11))", "does not fit"),
        ("S11 power (linear)", "does not fit"),
        ("S11 return loss (mag)", "does not fit"),
        ("S11 (%)", "wave or of the power"),
        ("abs(dB(S11))", "sign"),
        ("log(S11)", "not decibels"),
        ("log(abs(S11))", "not decibels"),
        ("log|S11|", "not decibels"),
        ("S11 -dB", "arithmetic"),
        ("Mag -S11", "arithmetic"),
        ("Model 1-|S11|^2", "arithmetic"),
        ("Model 1 - abs(S11)", "arithmetic"),
        ("Patch S11 (dB)", "take it out of the heading"),
        ("dB(|S11|^2)", "square"),
    ],
)
def test_headings_that_are_refused(heading, why):
    with pytest.raises(FileFormatError, match=f"line 1: cannot read the heading.*{why}"):
        read(table(f"Freq (GHz),{heading},S11 (deg)", GHZ, MAG, DEG))


@pytest.mark.parametrize(
    ("heading", "scale"),
    [("Stimulus(Hz)", 1e9), ("f_MHz", 1e3), ("FreqGHz", 1), ("Frequency / kHz", 1e6), ("MHZ", 1e3)],
)
def test_frequency_units(heading, scale):
    close(read(table(f"{heading},S11 re,S11 im", scale * GHZ, RE, IM)).f, 1e9 * GHZ, 0)


@pytest.mark.parametrize(
    "heading",
    ["Freq (rad/s)", "Freq (x1000)", "Frequency offset (Hz)", "log Freq (Hz)"],
)
@pytest.mark.parametrize("options", ["R 50", "Hz R 50"])
def test_a_column_that_is_not_the_frequency(heading, options):
    with pytest.raises(FileFormatError, match="give the frequency itself"):
        read(table(f"{heading},S11 re,S11 im", GHZ, RE, IM), options)


def test_millihertz_is_not_taken_for_megahertz():
    content = table("Freq (mHz),S11 re,S11 im", GHZ, RE, IM)
    with pytest.raises(FileFormatError, match="millihertz"):
        read(content)
    assert read(content, "MHz R 50").f[0] == 1e6


def test_several_frequency_columns():
    heading = "Freq (GHz),S11 re,Freq (MHz),S11 im"
    close(read(table(heading, GHZ, RE, 1e3 * GHZ, IM)).s.ravel(), S)
    with pytest.raises(FileFormatError, match="different frequencies"):
        read(table(heading, GHZ, RE, 1002 * GHZ, IM))
    with pytest.warns(SfgWarning, match="skipped the column 'Frequency offset"):
        network = read(table("Frequency offset (Hz),f (GHz),S11 re,S11 im", -GHZ, GHZ, RE, IM))
    close(network.f, 1e9 * GHZ, 0)


@pytest.mark.parametrize(
    ("heading", "delimiter"),
    [
        ("Freq,S11,S11\nMHz,dB,rad", ","),
        ("f,s11,\n(MHz),dB,arg (rad)", ","),
        ("Freq (MHz)\tS11 (dB)\tS11 phase\n\t-\trad", "\t"),
        ("Freq,S11 mag,S11 phase\n! MHz,dB,rad", ","),
        ("MHz,dB,rad\nFreq,S11 mag,S11 phase", ","),
        ("Freq S11 S11\n[MHz] [dB] [rad]\n-------", " "),
        ("Freq (MHz)  S11 (dB)  S11 (rad)", " "),
    ],
)
def test_units_apart_from_their_headings(heading, delimiter):
    network = read(table(heading, 1e3 * GHZ, DB, RAD, delimiter=delimiter))
    close(network.s.ravel(), S)
    close(network.f, 1e9 * GHZ, 0)


@pytest.mark.parametrize("units", ["x1000,,", ",Ohm,Ohm", "all angles in radians"])
def test_a_second_row_is_understood_too(units):
    with pytest.raises(FileFormatError, match="cannot read the heading|not one for each column"):
        read(table(f"Freq (Hz),S11 mag,S11 phase\n{units}", GHZ, MAG, DEG))


def test_the_sign_of_a_loss():
    heading = "Freq (GHz),S11 Return Loss (dB),S11 Phase (deg)"
    with pytest.warns(SfgWarning, match="loss of S11 is negative"):
        close(read(table(heading, GHZ, DB, DEG)).s.ravel(), S)
    with pytest.raises(FileFormatError, match="both signs"):
        read(table(heading, GHZ, DB + 10, DEG))


def test_angles_without_a_unit():
    heading = "Freq (GHz),S11 mag,S11 phase"
    with pytest.warns(SfgWarning, match="degrees"):
        close(read(table(heading, GHZ, MAG, DEG)).s.ravel(), S)
    for radians in (RAD, RAD % (2 * np.pi)):
        with pytest.raises(FileFormatError, match="may be radians"):
            read(table(heading, GHZ, MAG, radians))
    close(np.angle(read(table(heading, GHZ, MAG, RAD), "MA R 50").s.ravel(), deg=True), RAD)


@pytest.mark.parametrize("other", ["S11 VSWR", "re:Trc2_Z<-S11", "S21 Delay (ns)", "re(Z(1,1))"])
def test_a_column_is_skipped_if_nothing_is_lost(other):
    with pytest.warns(SfgWarning, match="skipped the column"):
        network = read(table(f"Freq (GHz),S11 re,S11 im,{other}", GHZ, RE, IM, MAG))
    close(network.s.ravel(), S)


@pytest.mark.parametrize("name", ["S21/Mem", "Z<-S21"])
def test_an_entry_that_cannot_be_read_is_not_left_out(name):
    with pytest.raises(FileFormatError, match="cannot read the heading"):
        read(table(f"Freq (GHz),S11 re,S11 im,{name} re,{name} im", GHZ, RE, IM, IM, RE))


def test_trace_arithmetic_named_above_the_headings():
    heading = "Freq (GHz),S11 re,S11 im"
    close(read(table(f"Math,Off\nConversion,Off\n{heading}", GHZ, RE, IM)).s.ravel(), S)
    for setting in ("Math,Data/Mem", "! Conversion: Z reflection"):
        with pytest.raises(FileFormatError, match="line 1: .*not the S-parameters themselves"):
            read(table(f"{setting}\n{heading}", GHZ, RE, IM))


@pytest.mark.parametrize("heading", ["Freq (GHz),S11 re,S11 im", "# GHz S RI R 50"])
@pytest.mark.parametrize("f", [["#DIV/0!", 2, 3], [1, 2, "#REF!"]])
def test_a_row_with_a_failed_cell_is_not_dropped(heading, f):
    with pytest.raises(FileFormatError, match="is not a number"):
        read(table(heading, f, RE, IM), "GHz S RI R 50", ports=1)


def test_full_width_characters():
    with pytest.warns(SfgWarning, match="typeset"):
        network = read("Freq（Hz）,S11（re）,S11（im）\n２,－０．５,０\n".encode())
    assert (network.f, network.s) == (2, -0.5)


@pytest.mark.parametrize("column", ["Z0 (Ohm)", "re(Zo(1)) [ohm]", "Reference (ohm)", "Port Z"])
def test_a_column_of_references(column):
    heading = f"Freq (GHz),S11 re,S11 im,{column}"
    with pytest.raises(FileFormatError, match="gives a reference of 75"):
        read(table(heading, GHZ, RE, IM, [75] * 3), None)
    with pytest.warns(SfgWarning, match="skipped|assumed"):
        assert (read(table(heading, GHZ, RE, IM, ["5e1"] * 3), None).z0 == 50).all()


@pytest.mark.parametrize("name", ["Patch ", "ring slot ", "BFP420_", "Patch 2: ", "my-amp - "])
def test_a_name_in_front_of_every_entry(name):
    with pytest.warns(SfgWarning, match="for a name"):
        network = read(table(f"Freq (GHz),{name}S11 Log Mag(dB),{name}S11 (deg)", GHZ, DB, DEG))
    close(network.s.ravel(), S)


@pytest.mark.parametrize(
    "word",
    ["Normalized ", "Patch delta ", "Zin ", "Y_", "std ", "Conj ", "x10 ", "2 ", "1/", "exp("],
)
def test_a_word_that_changes_the_meaning_is_no_name(word):
    with pytest.raises(FileFormatError, match="cannot read the heading"):
        read(table(f"Freq (GHz),{word}S11 re,{word}S11 im", GHZ, RE, IM))


@pytest.mark.parametrize("labels", [("Measured", "Simulated"), ("DUT1", "DUT2"), ("25C", "85C")])
def test_parts_of_different_data_are_not_joined(labels):
    with pytest.raises(FileFormatError, match="of different data"):
        read(table("Freq (GHz),S11 {} (dB),S11 {} (deg)".format(*labels), GHZ, DB, DEG))


def test_bare_columns_do_not_replace_a_complete_entry():
    with pytest.warns(SfgWarning, match="skipped the column '(Re|Im)'"):
        network = read(table("Freq (GHz),S11 (dB),S11 (deg),Re,Im", GHZ, DB, DEG, 50 + RE, IM))
    close(network.s.ravel(), S)


@pytest.mark.parametrize(
    ("form", "right", "wrong"),
    [
        ("dB", DB.round(), DB / 2),
        ("mag", MAG.round(2), MAG**2),
        ("deg", DEG.round(), -DEG),
        ("phase", RAD, -RAD),
        ("return loss (dB)", -DB, -DB / 2),
    ],
)
def test_two_forms_of_an_entry_must_agree(form, right, wrong):
    heading = f"Freq (GHz),S11 re,S11 im,S11 {form}"
    close(read(table(heading, GHZ, RE, IM, right)).s.ravel(), S)
    with pytest.raises(FileFormatError, match="contradict each other"):
        read(table(heading, GHZ, RE, IM, wrong))


def test_a_match_is_read_only_if_it_is_negative():
    heading = "Freq (GHz),S11 Match (dB),S11 (deg)"
    with pytest.warns(SfgWarning, match="S11 itself"):
        close(read(table(heading, GHZ, DB, DEG)).s.ravel(), S)
    with pytest.raises(FileFormatError, match="positive match"):
        read(table(heading, GHZ, -DB, DEG))


@pytest.mark.parametrize(
    "heading",
    [
        ",Impedance (ohm),Impedance (ohm)\nFreq (GHz),S11 re,S11 im",
        "\tZin\t\nFreq (GHz),S11 re,S11 im",
        "Freq (GHz),S11 re,S11 im\n! GHz,ohm,ohm",
        "# Format: Smith (R+jX)\nFreq (GHz),S11 re,S11 im",
        "Freq (GHz),S11 Smith Real,S11 Smith Imag",
    ],
)
def test_impedances_under_the_heading_of_an_s_parameter(heading):
    z = 50 * (1 + S) / (1 - S)
    with pytest.raises(FileFormatError, match="export S-parameters"):
        read(table(heading, GHZ, z.real, z.imag))


def test_decibels_named_above_the_headings():
    content = table("! Magnitude in dB\nFreq (GHz),S11 mag,S11 (deg)", GHZ, MAG, DEG)
    with pytest.raises(FileFormatError, match='in dB.*options="MA"'):
        read(content)
    close(read(content, "MA R 50").s.ravel(), S)


@pytest.mark.parametrize(
    "text", ["Reference,50,Ohm", "Title,Impedance test", "! Magnitude in dB", "Marker,,,Impedance"]
)
def test_harmless_text_above_the_headings(text):
    close(read(table(f"{text}\nFreq (GHz),S11 (dB),S11 (deg)", GHZ, DB, DEG)).s.ravel(), S)


def test_a_second_block_headed_in_a_comment():
    heading = "Freq (GHz),S11 re,S11 im"
    first = table(heading, GHZ, RE, IM)
    for second in ("f (GHz),S21 re,S21 im", "f (GHz),S11 dB,S11 deg", "Trace 2: S21"):
        with pytest.raises(FileFormatError, match="line 5: .*second table"):
            read(first + table(f"! {second}", GHZ + 3, RE, IM))
    for remark in (heading, "S11 in the upper band"):
        close(read(first + table(f"! {remark}", GHZ + 3, RE, IM)).s.ravel(), [*S, *S])


@pytest.mark.parametrize(
    "arguments", [{"order": "12_21"}, {"options": "Z R 50"}, {"options": "RI R 50"}]
)
def test_arguments_with_no_effect(arguments):
    plain = read(SAMPLES / "low_pass.csv", "Hz S DB R 50")
    with pytest.warns(SfgWarning, match="no effect on a CSV"):
        close(read(SAMPLES / "low_pass.csv", **arguments).s, plain.s, 0)


@pytest.mark.filterwarnings("ignore:.*50 Ω was assumed")
def test_a_form_alone_has_no_effect_even_if_it_agrees():
    with pytest.warns(SfgWarning, match="DB in options= has no effect"):
        read(SAMPLES / "low_pass.csv", "DB")


@settings(max_examples=40)
@given(rngs)
def test_entries_in_any_order_and_any_form(rng):
    ports = rng.integers(1, 4)
    s = noise_like(rng, 3, ports, ports)
    columns = {"Freq (GHz)": GHZ}
    for (row, column), _ in np.ndenumerate(s[0]):
        z = s[:, row, column]
        pairs = [
            {"re({})": z.real, "im({})": z.imag},
            {"{} (dB)": 20 * np.log10(abs(z)), "{} (rad)": np.angle(z)},
            {"mag:Trc1_{}[mU]": 1e3 * abs(z), "{} phase/deg": np.angle(z, deg=True)},
        ]
        name = f"S{row + 1}{column + 1}"
        columns |= {style.format(name): x for style, x in pairs[rng.integers(3)].items()}
    names = rng.permutation(list(columns))
    close(read(table(",".join(names), *(columns[name] for name in names))).s, s)
