"""Comments, missing options and other formats never change a file's meaning in silence.

All the data is synthetic.
"""

import io
import pickle

import numpy as np
import pytest

import sfg
from sfg import FileFormatError, SfgWarning, read_touchstone, write_touchstone
from tests.helpers import close, noise_like

OPTIONS = "# GHz S RI R 50\n"
FET = np.array([[0.1 + 0.2j, 0.01j], [5 + 1j, 0.3 - 0.1j]])
ROW = "1 .1 .2 5 1 0 .01 .3 -.1\n"
POLAR_ROW = "1 .5 -60 5 120 .02 40 .4 -30\n"
# A plain wire between a 50 Ω and a 75 Ω port.
WIRE = f"1 0.2 0 {0.96**0.5} 0 {0.96**0.5} 0 -0.2 0\n"
S4 = noise_like(np.random.default_rng(4), 4, 4) / 5
ROWS_4 = "1" + "".join(" " + " ".join(map(str, row.view(float))) + "\n" for row in S4)


@pytest.fixture
def read(tmp_path):
    def read(text, name="part.s2p", **arguments):
        (path := tmp_path / name).write_bytes(text if isinstance(text, bytes) else text.encode())
        return read_touchstone(path, **arguments)

    return read


@pytest.fixture
def survives(tmp_path):
    """Checks that changed copies of a network read back as they are, with no warning."""

    def survives(network):
        backwards = range(network.nports, 0, -1)
        for changed in (network.renormalize(33), network.select(*backwards), network.select(1)):
            if changed.z0.imag.any():
                changed = changed.renormalize(20)
            path = tmp_path / f"copy.s{changed.nports}p"
            write_touchstone(changed, path, form="db", unit="kHz")
            back = read_touchstone(path)
            close([back.s[0, :, 0], back.z0[0]], [changed.s[0, :, 0], changed.z0[0]])
            assert [x for x in back.comments if not x.startswith("Noise")] == [*changed.comments]

    return survives


@pytest.mark.parametrize(
    "comment",
    [
        "PortZ  Port1:50+j0    Port2:75+j0",
        "PortZ Port3:50+j0 Port4:75-j0",
        "S2P File: Measurements: S22, S42, S24, S44:\n!PortZ Port1:9+j0 Port2:50+j0 Port4:75+j0",
        "Port Impedance 50 0 75 0",
        "TERM 50 0 75 0",
        "FTERM 50 0 0 0 &\n! 75 0 0 0",
    ],
)
def test_references_for_each_port_are_followed(read, survives, comment):
    with pytest.warns(SfgWarning, match="took the references"):
        wire = read(f"! {comment}\n{OPTIONS}{WIRE}")
    close(sfg.z_in(wire, z_load=20), 20)
    survives(wire)
    assert read(f"! {comment}\n{OPTIONS}{WIRE}", options="R 60").z0.tolist() == [[60, 60]]


OF_THE_REFERENCE = [
    "Reference impedance of port 2 is 75 Ω",
    "Port[2] reference impedance (ohms) = 7.5e1",
    "Zref = [50, 75]",
    "Port impedances: 50, 75",
]
OF_THE_PORTS = ["Port 2 impedance = 75", "Port 1 Z0: 50 Ohm, Port 2 Z0: 75 Ohm"]
OF_THE_DESIGN = ["Z01=70.7 Z02=35.4", "P2 Z0: 75 Ohm", "P1 Z = 12.5 - j3.2"]


@pytest.mark.parametrize("comment", OF_THE_REFERENCE + OF_THE_PORTS + OF_THE_DESIGN)
def test_prose_never_overrules_a_stated_reference(read, survives, comment):
    with pytest.warns(SfgWarning, match="other references.*options="):
        network = read(f"! {comment}\n{OPTIONS}{ROW}")
    assert network.z0.tolist() == [[50, 50]]
    survives(network)


@pytest.mark.parametrize("comment", OF_THE_REFERENCE + OF_THE_PORTS + OF_THE_DESIGN)
@pytest.mark.parametrize("head", ["# GHz S MA\n", ""])
def test_prose_stands_in_for_a_missing_reference(read, comment, head):
    counts = comment in OF_THE_REFERENCE or (comment in OF_THE_PORTS and not head)
    with pytest.warns(SfgWarning, match="references|no option line"):
        network = read(f"! {comment}\n{head}{POLAR_ROW}")
    assert network.z0.tolist() == [[50, 75 if counts else 50]]


@pytest.mark.parametrize(
    "ports", ["PortZ Port1:25+j0 Port2:99+j0", "TERM 25 0 99 0", "Zref = 25 99"]
)
@pytest.mark.parametrize("done", ["S-parameters are normalized", "Renormalized"])
@pytest.mark.parametrize("head", [OPTIONS, "# GHz S RI\n"])
def test_normalised_data_is_not_against_the_ports_own_impedances(read, ports, done, head):
    with pytest.warns(SfgWarning, match="line 1: .*other references"):
        assert read(f"! {ports}\n! {done} to 50 ohm\n{head}{ROW}").z0.tolist() == [[50, 50]]


@pytest.mark.parametrize("remark", ["Normalized to 75 ohm", "Rn is normalized to 50 ohm"])
def test_an_instruments_references_stand_if_nothing_speaks_against_them(read, remark):
    with pytest.warns(SfgWarning, match="references"):
        network = read(f"! {remark}\n{OPTIONS}!PortZ Port1:75+j0 Port2:75+j0\n{ROW}")
    assert network.z0.tolist() == [[75, 75]]


@pytest.mark.parametrize(
    "comment",
    ["Z1 = 50 ohm, Z2 = 75 ohm", "PORT2 R=75", "Port 2 (75 ohm)", "Zload = 75", "75-ohm system"],
)
def test_references_that_are_not_understood_are_named(read, comment):
    with pytest.warns(SfgWarning, match="may give other references.*options="):
        network = read(f"! {comment}\n{OPTIONS}{ROW}")
    assert (network.z0.tolist(), network.comments) == ([[50, 50]], (comment,))
    assert read(f"! {comment}\n# GHz S RI R 50 75\n{ROW}").z0.tolist() == [[50, 75]]


@pytest.mark.parametrize(
    ("comment", "warning"),
    [
        ("row-major order", 'order="12_21"'),
        ("S-parameters are in the order S11, S12, S21, S22", 'order="12_21"'),
        ("Note: S12 and S21 are swapped", 'order="12_21"'),
        ("Each row: frequency S11 S12 S21 S22", 'order="12_21"'),
        ("NOTE: columns are S11 S12 S21 S22", 'order="12_21"'),
        ("Angles in radians", "'radians'"),
        ("All phases are given in rad", "'rad'"),
        ("Linear magnitudes, angles in radians", "'radians'"),
        ("All frequencies in Hz", "on the unit"),
    ],
)
def test_sentences_against_the_format(read, survives, comment, warning):
    with pytest.warns(SfgWarning, match=warning):
        network = read(f"! {comment}\n# GHz S MA R 50\n{POLAR_ROW}")
    close(network.s[0, 1, 0], sfg.polar(5, 120))
    survives(network)


def test_a_sentence_never_reorders_the_values(read):
    with pytest.warns(SfgWarning, match="format was followed"):
        network = read(f"! S12 and S21 were swapped\n{ROW}", options="GHz S RI R 50")
    close(network.s[0], FET)


def test_comments_on_a_unit_that_the_option_line_lacks(read):
    with pytest.warns(SfgWarning, match="took the heading's"):
        assert read(f"! All frequencies in Hz\n# S MA R 50\n{POLAR_ROW}").f == 1
    with pytest.warns(SfgWarning, match="gives the sweep in MHz"):
        assert read(f"! 1 to 5 MHz\n# S MA R 50\n{POLAR_ROW}").f == 1e9
    for comment in ("IF bandwidth 1 kHz", "10 MHz to 1 GHz", "1-2 GHz", "From Z-parameters to S"):
        assert read(f"! {comment}\n# MA R 50\n{POLAR_ROW}").f == 1e9


def test_complex_references_in_a_comment(read, survives):
    with pytest.warns(SfgWarning, match="power waves"):
        network = read(f"{OPTIONS}!PortZ Port1:50+j-5 Port2:75+j10.5\n{ROW}")
    assert network.z0.tolist() == [[50 - 5j, 75 + 10.5j]]
    survives(network)


@pytest.mark.parametrize(
    "comment",
    [
        "Renormalizing to 75 Ohm",
        "Reference impedance: 75",
        "Measured in a 75 ohm system",
        "S-parameters of the second sample at 5 V, normalized to 75 ohms",
    ],
)
def test_one_reference_counts_only_if_the_option_line_has_none(read, survives, comment):
    with pytest.warns(SfgWarning, match="took the references"):
        assert read(f"! {comment}\n# GHz S RI\n{ROW}").z0.tolist() == [[75, 75]]
    with pytest.warns(SfgWarning, match="other references"):
        assert read(f"! {comment}\n{OPTIONS}{ROW}").z0.tolist() == [[50, 50]]
    survives(read(f"! {comment}\n# GHz S RI R 75\n{ROW}"))


@pytest.mark.parametrize(
    ("comment", "warning"),
    [
        ("Port 2 termination: 75 ohm", "other references"),
        ("Port 0 Z0 = 50, Port 1 Z0 = 75", "could not take"),
        ("Port 2: 75 ohm", "other references"),
        ("Port 2 impedance = 75 ohm, nominally", "other references"),
        ("[Reference] 50 75", "other references"),
        ("Port 2 impedance = 1 kOhm", "could not take"),
        ("Port 2 impedance = 0", "could not take"),
        ("Port 3 impedance = 75", "could not take"),
        ("FTERM 50 0 1e-9 0 50 0 0 0", "could not take"),
        ("Data is not renormalized", "not renormalised"),
    ],
)
def test_references_that_cannot_be_followed_are_named(read, survives, comment, warning):
    with pytest.warns(SfgWarning, match=f"line 1: .*{warning}"):
        network = read(f"! {comment}\n{OPTIONS}{ROW}")
    assert network.z0.tolist() == [[50, 50]]
    survives(network)


def test_a_lone_z0_may_be_the_parts_own(read):
    with pytest.warns(SfgWarning, match="other references"):
        assert read(f"! Z0 = 35 ohm\n# GHz S RI\n{ROW}").z0.tolist() == [[50, 50]]


def test_renormalised_data_is_not_against_the_port_impedances(read):
    text = f"! Renormalizing to 50 Ohm\n{OPTIONS}{ROW}! Port Impedance 40 1 60 2\n"
    with pytest.warns(SfgWarning, match="not the Port Impedance"):
        assert read(text).z0.tolist() == [[50, 50]]


@pytest.mark.parametrize("remark", ["! Z0 = 75", "Reference Impedance,75,Ohm", "R 75.00000"])
def test_references_above_a_table(read, survives, remark):
    with pytest.warns(SfgWarning, match="took the references"):
        network = read(f"{remark}\nFreq(Hz),S11 re,S11 im\n1,0.1,0.2\n", "load.csv")
    assert network.z0 == 75
    survives(network)


@pytest.mark.parametrize(
    "comment",
    [
        "Frequency response of S11, S12, S21, S22",
        "Measured S11, S12, S21, S22",
        "Frequency: 100 MHz, S21 = 14 dB",
        "Freq range 10 MHz to 2 GHz",
        "Correction: S11(Full 2 Port(1,2))\n! S12(Full 2 Port(1,2))",
        "Third order filter, a 75 ohm line",
        "Port 1: 50 ohm SMA connector",
        "Variables:\n! Z0 = 35ohm",
        "Reference: 20417",
        "R = 100 ohm",
        "Port 3 termination: 75 ohm",
        "Power = -10 dBm",
        "Term 1",
        "Frequency in MHz of the oscillator: 900",
        "Freq (MHz) Fmin Gopt Rn",
        "Term 1 2 3 4",
        "Line Z0 = 35 ohm, length 10 mm",
        "S12 and S21 are not swapped",
        "Third order filter: S11, S12, S21, S22",
        "Phase noise in rad/s",
        "Time: 12:30",
        "f Fmin Gopt rn\n! GHz dB MAG ANG",
        "Noise: freq(MHz) S11 S12 S21 S22, normalized to 75 ohm",
    ],
)
def test_other_comments_are_kept_and_raise_no_warning(read, comment):
    network = read(f"! {comment}\n{OPTIONS}{ROW}")
    assert network.comments == tuple(comment.split("\n! "))
    close(network.s[0], FET)


@pytest.mark.parametrize(
    "heading",
    [
        "freq ReS11 ImS11 ReS21 ImS21 ReS12 ImS12 ReS22 ImS22",
        "Freq\tS11:SOLT2(ON)\tS21:SOLT2(ON)\tS12:SOLT2(ON)\tS22:SOLT2(ON)",
        "S2P File: Measurements: S11, S21, S12, S22:",
        "FREQ.GHZ S11RE S11IM S21RE S21IM S12RE S12IM S22RE S22IM",
        "f S11 S21 S12 S22\n! GHz Re Im Re Im Re Im Re Im",
    ],
)
def test_a_true_heading_is_dropped_in_silence(read, survives, heading):
    network = read(f"! kept\n! {heading}\n{OPTIONS}{ROW}")
    assert network.comments == ("kept",)
    survives(network)


@pytest.mark.parametrize(
    ("heading", "warning", "remedy"),
    [
        ("freq S11re S11im S12re S12im S21re S21im S22re S22im", "12_21", {"order": "21_12"}),
        ("Columns: f, S11, S12, S21, S22", 'order="12_21"', {"order": "21_12"}),
        ("f | S(1,1) | S(1,2) | S(2,1) | S(2,2)", "12_21", {"order": "21_12"}),
        ("F n11x n11y n12x n12y n21x n21y n22x n22y", "12_21", {"order": "21_12"}),
        ("Note that S12 comes before S21", 'order="12_21"', {"order": "21_12"}),
        ("Freq(MHz) S11 S21 S12 S22", "on the unit", {"options": "GHz"}),
        ("Frequency in MHz", "on the unit", {"options": "GHz"}),
        ("freq dBS11 angS11 dBS21 angS21 dBS12 angS12 dBS22 angS22", "form", {"options": "RI"}),
        ("freq Y11 Y21 Y12 Y22", "on the parameter", {"options": "S"}),
        ("Freq(rad/s) S11 S21 S12 S22", "'rad'", None),
        ("Freq (x1000) S11 S21 S12 S22", "'x'", None),
        ("Freq S22 S12 S21 S11", "ports in the order 2, 1", None),
        ("Measurements: Sdd11, Sdd21, Sdd12, Sdd22", "mixed-mode", None),
        ("Freq S11 S21 S31 S41", "not the matrix", None),
    ],
)
@pytest.mark.parametrize("mark", ["! ", ""])
@pytest.mark.filterwarnings("ignore:.*skipped the text")
def test_a_heading_against_the_option_line(read, survives, heading, warning, remedy, mark):
    text = f"{OPTIONS}{mark}{heading}\n{ROW}"
    with pytest.warns(SfgWarning, match=warning):
        network = read(text)
    close(network.s[0], FET)
    survives(network)
    if remedy:
        close(read(text, **remedy).s[0], FET)


def test_the_order_of_a_reciprocal_part_does_not_matter(read):
    assert read(f"{OPTIONS}! f S11 S12 S21 S22\n{WIRE}").nports == 2


def test_a_transposed_heading(read):
    heading = "! freq" + "\n!".join(
        "".join(f" S{row}{column}" for row in range(1, 5)) for column in range(1, 5)
    )
    with pytest.warns(SfgWarning, match="another order.*format was followed"):
        close(read(f"{OPTIONS}{heading}\n{ROWS_4}", "x.s4p").s[0], S4)
    with pytest.warns(SfgWarning, match="another order.*heading was followed"):
        close(read(f"{heading}\n{ROWS_4}", "x.s4p", options="GHz RI R 50").s[0], S4.T)


def test_mixed_mode_headings_over_plain_data(read, survives):
    ports = ["d1", "d2", "c1", "c2"]
    rows = (",".join(f"S{a[0]}{b[0]}{a[1]}{b[1]}" for b in ports) for a in ports)
    heading = "!S4P File: Measurements: <" + ">,\n!<".join(rows) + ">:\n"
    with pytest.warns(SfgWarning, match="mixed-mode"):
        network = read(heading + OPTIONS + ROWS_4, "pair.s4p")
    assert network.port_names == ("differential 1", "differential 2", "common 1", "common 2")
    survives(network)


def test_an_analysers_port_numbers_become_names(read):
    network = read(f"!S2P File: Measurements: S33, S43, S34, S44:\n{OPTIONS}{ROW}")
    assert network.port_names == ("port 3", "port 4")
    with pytest.warns(SfgWarning, match="S21, which is not the matrix of a 1-port"):
        read(f"!S1P File: Measurement: S21:\n{OPTIONS}1 .5 0\n", "thru.s1p")


@pytest.mark.parametrize(
    "head",
    [
        "! # MHz S RI R 50",
        "!MHz S RI R 50",
        "! Freq(MHz) ReS11 ImS11",
        "! Stimulus(MHz), S11 [Real-Imag]",
        "# S R 50\n! freq[MHz] re:S11 im:S11",
    ],
)
def test_comments_stand_in_for_missing_options(read, survives, head):
    with pytest.warns(SfgWarning, match="no option line"):
        network = read(f"{head}\n100 0.3 0.4\n", "load.s1p")
    assert (network.f[0], network.s[0, 0, 0]) == (1e8, 0.3 + 0.4j)
    survives(network)


@pytest.mark.parametrize(
    ("text", "arguments", "message"),
    [
        ("1e9 0.3 40", {}, "no frequency unit"),
        ("1000 0.3 40", {}, "no frequency unit"),
        ("1e9 0.3 40", {"options": "MA R 50"}, "no frequency unit"),
        ("# S MA R 50\n1e4 0.3 40", {}, "no frequency unit"),
        ("! the sweep is in MHz\n100 0.3 40", {}, "speaks of MHz"),
        ("! # MHz S MA\n! # kHz S MA\n100 0.3 40", {}, "two different ones"),
        ("! 100 MHz to 500 MHz\n100 0.3 40", {}, "sweep in MHz"),
        ("! 100-500 kHz\n100 0.3 40", {}, "sweep in kHz"),
        ("! Start: 100 MHz\n100 0.3 40", {}, "sweep in MHz"),
        ("! Z-parameters\n1 0.3 40", {}, "other parameters"),
        ("! ABCD matrix\n1 0.3 40", {}, "other parameters"),
        ("! freq T11 T21 T12 T22\n1 0.3 40", {}, "other parameters"),
        ("! Freq (GHz), Gain, NF\n1 0.3 40", {}, "not understood as S"),
        ("! t V I\n1 0.3 40", {}, "not understood as S"),
        ("1 0.3 0.4", {}, "as small as imaginary parts"),
        ("1 0.3 0.4", {"options": "GHz"}, "as small as imaginary parts"),
        ("1 -10 40", {}, "magnitude is negative"),
        ("1 20 40", {}, "reflections are above 1"),
        ("! Freq(GHz) ReZ11 ImZ11\n1 0.3 0.4", {}, "'Z11' in its heading"),
        ("! Freq(GHz) S11(dB) S11(rad)\n1 -3 2", {}, "'rad' in its heading"),
        ("! Freq(GHz) S11 return loss (dB) phase\n1 3 20", {}, "'loss' in its heading"),
        ("! Freq(GHz) S11(deg) S11(mag)\n1 20 0.5", {}, "its heading"),
        ("! Freq(GHz) S11(dB) S21(dB)\n1 -20 -3", {}, "2 of the 1 entries"),
        ("! Freq(GHz) S21(dB) S21(deg)\n1 -20 -3", {}, "not the matrix"),
        ("! Freq(GHz) Sdd11(dB) Sdd11(deg)\n1 -20 -3", {}, "mixed-mode"),
    ],
)
def test_defaults_that_would_be_wrong_are_refused(read, text, arguments, message):
    with pytest.raises(FileFormatError, match=message):
        read(text + "\n", "load.s1p", **arguments)


def test_defaults_that_are_right_stay(read):
    assert read("# S MA R 50\n999 0.3 40\n", "a.s1p").f == 999e9
    assert read("# GHz\n1 0.3 0\n", "a.s1p").s == 0.3
    with pytest.warns(SfgWarning, match="very high"):
        assert read("# S MA R 50\n1100 0.3 40\n", "a.s1p").f == 1.1e12
    with pytest.warns(SfgWarning, match="MA was taken"):
        close(read("# GHz\n1 0.3 0.5\n", "a.s1p").s, sfg.polar(0.3, 0.5))


@pytest.mark.parametrize(
    ("options", "assumed"),
    [(None, "GHz, MA, 50 Ω"), ("MHz", "MA, 50 Ω"), ("R 75", "GHz, MA, S"), ("Hz MA", "50 Ω")],
)
def test_partial_options_leave_the_other_assumptions_named(read, options, assumed):
    with pytest.warns(SfgWarning, match=f"assumed: {assumed}"):
        read(POLAR_ROW, options=options)


OTHER_FORMATS = {
    "SPICE netlist": "* pad\n.subckt pad 1 2\nR1 1 2 50\n.ends\n",
    "SPICE result": f"Title: pad\nPlotname: AC Analysis\nValues:\n{ROW}",
    "IBIS": "[IBIS Ver] 5.0\n[File Name] a.ibs\n",
    "Sonnet": "FTYP SONPROJ 16\nVER 16.52\n",
    "CST": f"#Parameters = {{w=1}}\n#----------\n{ROW}",
    "load-pull": f"! Load Pull Measurement Data\n{POLAR_ROW}",
    "it is a power sweep": f"! Pin(dBm) S11 S21 S12 S22\n{OPTIONS}{ROW}",
    "a power sweep": "Power(dBm),S21(DB),S21(DEG)\n1,20,30\n",
    "power sweep": f"# dBm S RI R 50\n{ROW}",
    "sweep in time": "# Version 1.00\n#\ntime[s];re:Trc1_S11;im:Trc1_S11;\n1;0.1;0.2;\n",
    "in time": f"# time a b c d e f g h\n{POLAR_ROW}",
    "not understood as S": f"! Freq,Gain,NF,P1dB,IP3,K,mu,Id,Ig\n{POLAR_ROW}",
    "JSON": '{"f": [1, 2], "s": [0.1, 0.2]}\n',
    "MATLAB": b"MATLAB 5.0 MAT-file, Platform: x\0\0",
    "HDF5": b"\x89HDF\r\n\x1a\n\0",
    "pickle": pickle.dumps([1.0, 0.1, 0.2]),
}


@pytest.mark.parametrize("what", OTHER_FORMATS)
@pytest.mark.parametrize("arguments", [{}, {"ports": 2, "options": "GHz S MA R 50"}])
def test_other_formats_are_named(read, what, arguments):
    with pytest.raises(FileFormatError, match=f"not a Touchstone file.*{what}"):
        read(OTHER_FORMATS[what], **arguments)


def test_a_plain_table_needs_options(read):
    with pytest.raises(FileFormatError, match="plain table of numbers"):
        read(POLAR_ROW, "numbers.txt", ports=2)
    for head in ("", "# Power amplifier\n", "# freq re im re im re im re im\n"):
        close(read(head + ROW, "numbers.txt", ports=2, options="GHz S RI R 50").s[0], FET)


def test_arguments_with_no_effect(read):
    with pytest.warns(SfgWarning, match="order= has no effect on a 4-port"):
        close(read(OPTIONS + ROWS_4, "x.s4p", order="21_12").s[0], S4)
    with pytest.warns(SfgWarning, match="encoding= has no effect"):
        read_touchstone(io.StringIO(OPTIONS + ROW), ports=2, encoding="cp1251")
