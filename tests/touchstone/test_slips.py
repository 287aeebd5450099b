"""A slip with one meaning is read with a warning, and one with two names what settles it.

All the data is synthetic.
"""

import re

import numpy as np
import pytest

from sfg import FileFormatError, SfgWarning, read_touchstone
from tests.helpers import close

ROW = "1 .1 .2 5 1 0 .01 .3 -.1\n"
FET = np.array([[0.1 + 0.2j, 0.01j], [5 + 1j, 0.3 - 0.1j]])
OPTIONS = "# MHz S RI R 75"
VERSION_1 = f"{OPTIONS}\n{ROW}"
VERSION_2 = (
    f"[Version] 2.0\n{OPTIONS}\n[Number of Ports] 2\n[Two-Port Data Order] 21_12\n"
    f"[Number of Frequencies] 1\n[Reference] 75 75\n[Matrix Format] Full\n"
    f"[Network Data]\n{ROW}[End]\n"
)


@pytest.fixture
def read(tmp_path):
    def read(text, name="part.s2p", **arguments):
        (path := tmp_path / name).write_bytes(text.encode())
        return read_touchstone(path, **arguments)

    return read


def is_the_fet(network):
    assert (network.f.tolist(), network.z0.tolist()) == ([1e6], [[75, 75]])
    close(network.s[0], FET, 0)


def changed(old, new):
    assert old in VERSION_2
    return VERSION_2.replace(old, new)


@pytest.mark.parametrize(
    "line",
    [
        "# MHz S RI 75",
        "# MHz S RI 75 ohm",
        "# 75 Ohms MHz S RI",
        "# MHz S RI R 75ohm",
        "# MHz S RI R 75 Ω",
        "# MHz S RI R: 75",
        "# MHz S RI Z0=75",
        "# MHz S RI Z 75",
        "# MHz S RI REF 75",
        "# Megahertz S-parameters Real/Imag R 75",
        "# [MHz] S (RI) R 75",
        "# MHz S REIM R 75",
        "#MHzSRIR75",
        "# M Hz S RI R 75 ohm 75 ohm",
        "# MHz SRI R 75",
        "# MHz S RI R 0.075 kΩ",
        "# Mega Hertz S R I R 75",
        f"# Hz S-parameters Real Imag\n{OPTIONS}",
        "MHz S RI R 75",
        f"# my own amplifier\n{OPTIONS}",
        f"{OPTIONS}\n# measured on Monday",
    ],
)
def test_slips_in_the_option_line(read, line):
    with pytest.warns(SfgWarning, match="read the option line|the text|in a comment"):
        is_the_fet(read(f"{line}\n{ROW}"))


@pytest.mark.parametrize(
    ("words", "s"), [("MagAngle", 20j), ("MA deg", 20j), ("dB/deg", 10j), ("log mag phase", 10j)]
)
def test_other_names_for_the_polar_forms(read, words, s):
    with pytest.warns(SfgWarning, match="read the option line"):
        close(read(f"# GHz S {words} R 50\n1 20 90\n", "a.s1p").s, s)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("21_12", "S21_S12"),
        ("21_12", "21-12"),
        ("21_12", "S11, S21, S12, S22"),
        ("Two-Port Data Order", "Two-Port Order"),
        ("Two-Port Data Order", "2-Port Data Order"),
        ("[Version] 2.0", "[Version 2.0]"),
        ("[Version] 2.0", "[Verison] 2.0"),
        ("[Version] 2.0", "[Version]"),
        ("2.0", "v2.0"),
        ("Ports] 2", "Ports] 2.0"),
        ("Ports] 2", "Ports 2"),
        ("Ports] 2", "Port] 2"),
        ("Ports] 2", "Ports] 2\n[Number of Ports] 2"),
        ("Frequencies] 1", "Points] 1"),
        ("Frequencies] 1", "Frequencies] one"),
        ("Frequencies] 1", "Frequencies] 0"),
        ("75 75", "75"),
        ("75 75", "75 75 75"),
        ("75 75", "75 ohm 75 ohm"),
        ("75 75\n[Matrix Format] Full\n[Network Data]", "75"),
        ("[Reference]", "[References]"),
        ("R 75", "R 0"),
        ("R 75", "R"),
        ("Full", "Full Matrix"),
        ("Network Data", "Netwrok Data"),
        ("[End]", "[End]\n[End]"),
    ],
)
def test_slips_in_the_keywords(read, old, new):
    with pytest.warns(SfgWarning, match=r"read |\[\w|declared|all the same"):
        is_the_fet(read(changed(old, new)))


@pytest.mark.parametrize("new", ["Ports] = 2", "Ports]: 2", "Ports]\n2"])
def test_how_an_argument_is_set_off_does_not_matter(read, new):
    is_the_fet(read(changed("Ports] 2", new)))


def test_slips_in_a_triangle_and_in_modes(read):
    triangle = changed(ROW, "1 1 0 2 0 3 0\n")
    with pytest.warns(SfgWarning, match="as Lower"):
        close(read(triangle.replace("Full", "lower triangular")).s[0], [[1, 2], [2, 3]])
    with pytest.warns(SfgWarning, match="as D1,2 C1,2"):
        pair = read(changed("[Matrix Format] Full", "[Mixed-Mode Order] d(1, 2), c(1, 2)"))
    assert pair.modes == ("D1,2", "C1,2")


@pytest.mark.parametrize("keyword", ["", "[Two-Port Data Order] either\n"])
def test_the_order_is_not_needed_up_to_the_sixth_digit(read, keyword):
    text = changed("[Two-Port Data Order] 21_12\n", keyword)
    with pytest.warns(SfgWarning, match="does not matter"):
        close(read(text.replace(ROW, "1 0 0 .5 0 .500004 0 0 0\n")).s[0, 1, 0], 0.5, 5e-6)
    for row in ("1 0 0 .5 0 .500006 0 0 0\n", "1 1 0 1e-7 0 1e-9 0 1 0\n"):
        with pytest.raises(FileFormatError, match="order="):
            read(text.replace(ROW, row))


@pytest.mark.parametrize(
    ("line", "options"),
    [
        ("# MHs S RI R 75", "MHz"),
        ("# MHs RI R 75", "MHz"),
        ("# MHz GHz S RI R 75", "MHz"),
        ("# MHz Q RI R 75", "S"),
        ("# MHz S21 RI R 75", "S"),
        ("# G Hz RI R 75", "MHz S"),
        ("# MHz S Y RI R 75", "S"),
        ("# MHz S RI R 1,000", "R 75"),
        ("# MHz S IR R 75", "RI"),
        ("# MHz S mag R 75", "RI"),
        ("# MHz S MA RI R 75", "RI"),
        ("# MHz S MA rad R 75", "RI"),
        ("# MHz S RI R 0", "R 75"),
        ("# MHz S RI R -75", "R 75"),
        ("# MHz S RI R", "R 75"),
        ("# MHz S RI R 7S", "R 75"),
        ("# MHz S RI R high", "R 75"),
        ("# MHz S RI R 50,75", "R 75"),
        ("# MHz S RI R 1 mOhm", "R 75"),
        ("# MHz S RI R 50 75 100", "R 75"),
        ("# MHz S RI 2", "R 75"),
        ("# MHz RI Z 75", "S R 75"),
        ("# MHs S XX R 0", "MHz RI R 75"),
        ("# what a fine amplifier", "MHz S RI R 75"),
    ],
)
def test_a_bad_option_is_overruled_by_its_own_field_alone(read, line, options):
    text = f"{line}\n{ROW}"
    with pytest.raises(FileFormatError, match="options=") as caught:
        read(text)
    assert caught.value.line == 1
    is_the_fet(read(text, options=options))
    if unrelated := [word for word in ("MHz", "RI", "R 75") if word not in options]:
        with pytest.raises(FileFormatError, match="options="):
            read(text, options=" ".join(unrelated))


@pytest.mark.filterwarnings("ignore:.*passed over the unknown keyword")
@pytest.mark.parametrize(
    ("old", "new", "arguments"),
    [
        ("21_12", "21", {"order": "21_12"}),
        ("21_12", "21_21", {"order": "21_12"}),
        ("21_12", "12_21\n[Two-Port Data Order] 21_12", {"order": "21_12"}),
        ("Ports] 2", "Ports] two", {"ports": 2}),
        ("Ports] 2", "Ports] 0", {"ports": 2}),
        ("Ports] 2", "Ports] 4", {"ports": 2}),
        ("Ports] 2", "Ports] 1\n[Number of Ports] 2", {"ports": 2}),
        ("75 75", "0 0", {"options": "R 75"}),
        ("75 75", "50,75", {"options": "R 75"}),
        ("75 75", "1,000 1,000", {"options": "R 75"}),
        ("Ports] 2", "Ports] 1", {"ports": 2}),
        ("Full", "Lower", {"options": "Full"}),
        ("75 75", "50 75 100", {"options": "R 75"}),
        ("75 75", "", {"options": "R 75"}),
        ("75 75", "75 75\n[Reference] 50 50", {"options": "R 75"}),
        ("Full", "Symmetric", {"options": "Full"}),
        ("Full", "Full\n[Matrix Format] Lower", {"options": "Full"}),
        ("Full", "Full\n[Maker] ACME", {"options": "MHz S RI R 75"}),
        (ROW, f"{ROW}! Port Impedance 50 0 50\n", {"options": "R 75"}),
        (ROW, f"{ROW}! Port Impedance 50 0 0 0\n", {"options": "R 75"}),
        (ROW, ROW + "! Port Impedance 50 0 50 0\n" * 2, {"options": "R 75"}),
    ],
)
def test_a_bad_keyword_is_overruled(read, old, new, arguments):
    text = changed(old, new)
    (name,) = arguments
    with pytest.raises(FileFormatError, match=f"{name}="):
        read(text, "part.ts")
    is_the_fet(read(text, "part.ts", **arguments))


@pytest.mark.filterwarnings("ignore::sfg.SfgWarning")
@pytest.mark.parametrize(
    "text",
    [
        "# MHs XX R 0\n1 .3 40",
        "# GHz H MA R 50\n1 .3 40",
        "# GHz Z MA R 50+5j\n1 .3 40",
        "# GHz S MA\n1 -3 40",
        "# S MA\n1e9 .3 40",
        "# GHz S MA\n1 .3 40\n1 .4 40",
        "# GHz S MA\n1 .3 40 2 0 .1 0 .3 0",
        "! S-parameter uses the power definition\n# GHz S MA\n1 .3 40\n! Port Impedance 0 5",
        "1 .3 .4",
        "1 20 40",
        "! the sweep is in MHz\n100 .3 40",
        "! # MHz S MA\n! # kHz S MA\n100 .3 40",
        "! Z-parameters\n1 .3 40",
        "! f(mHz) S11(mag) S11(deg)\n1 .3 40",
        "! Freq (GHz), Gain, NF\n1 .3 40",
        "! Freq(GHz) ReZ11 ImZ11\n1 .3 .4",
        "! Freq(GHz) S11(dB) S11(rad)\n1 -3 2",
        "! Freq(GHz) S11(dB) S21(dB)\n1 -20 -3",
        "! Freq(GHz) Sdd11(dB) Sdd11(deg)\n1 -20 -3",
    ],
)
def test_the_very_argument_that_an_error_shows_works(read, text):
    """An error that shows none must say what the heading is, and how to change the file."""
    arguments = {}
    for _ in range(3):
        try:
            assert read(f"{text}\n", "part.s1p", **arguments).f.size == 1
            break
        except FileFormatError as error:
            shown = re.search(r'(\w+)=(?: like )?(?:"([^"]+)"|([0-9]+))', str(error))
            if not shown:
                assert re.search("heading.*; (head|add|export|to read it)", str(error))
                return
            earlier = arguments.get("options", "") if shown[1] == "options" else ""
            arguments[shown[1]] = f"{earlier} {shown[2] or shown[3]}".strip()
    else:
        pytest.fail(f"{arguments} did not settle it")
    assert arguments


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("2.0", "3.0", "unknown version"),
        ("Frequencies] 1", "Frequencies] 2", "rows are lost"),
        ("Full", "Full\n[Sparse Matrix Mapping] 1: (1,1)", "sparse"),
        ("Full", "Full\n[Mixed-Mode Order] D1,2 D1,2", "damaged"),
        ("[End]", f"[Network Data]\n{ROW}", "two files"),
    ],
)
def test_what_no_argument_settles_is_named(read, old, new, cause):
    with pytest.raises(FileFormatError, match=cause):
        read(changed(old, new), options="MHz S RI R 75", ports=2, order="21_12")


def test_noise_needs_the_option_lines_own_reference(read):
    text = changed("[End]", "[Noise Data]\n1 1 .5 0 20\n[End]").replace("R 75", "R 0")
    with pytest.raises(FileFormatError, match="positive resistance"):
        read(text)


@pytest.mark.parametrize("line", ["# MHz S DB 20", "# G Hertz RI R 75", "# MHz RI Z 75"])
def test_words_with_two_meanings(read, line):
    with pytest.raises(FileFormatError, match="options="):
        read(f"{line}\n{ROW}")
    if " Z " in line:
        with pytest.raises(FileFormatError, match="parameter and references"):
            read(f"{line}\n{ROW}", options="R 75")


@pytest.mark.parametrize(
    "name",
    ["Reference 2", "Reference2", "Reference Z1", "Reference Reactance", "Reference Distance"],
)
def test_a_keyword_of_another_meaning_is_no_misspelling(read, name):
    with pytest.raises(FileFormatError, match="unknown keyword"):
        read(changed("[Reference] 75 75", f"[{name}] 60"))


@pytest.mark.filterwarnings("ignore:.*passed over the unknown keyword")
@pytest.mark.parametrize(
    "text",
    [
        changed("R 75", "R 50\n[Maker] ACME"),
        f"{OPTIONS} REV\n{ROW}",
        f"# MHz S RI rectangular R 75\n{ROW}",
    ],
)
def test_the_example_in_an_error_keeps_what_the_file_states(read, text):
    with pytest.raises(FileFormatError) as caught:
        read(text)
    is_the_fet(read(text, options=re.search('options="(.*)"', str(caught.value))[1]))


@pytest.mark.parametrize(
    ("words", "what"),
    [("GHz S MA(rad)", "radians"), ("rad/s S RI", "per second"), ("GHz ABCD RI", "chain")],
)
def test_data_that_no_option_describes_is_named(read, words, what):
    with pytest.raises(FileFormatError, match=f"{what}.*convert the data"):
        read(f"# {words} R 50\n{ROW}")


def test_a_triangle_without_its_keyword(read):
    text = changed(ROW, "1 1 0 2 0 3 0\n").replace("[Matrix Format] Full\n", "")
    with pytest.raises(FileFormatError, match='options="Lower"'):
        read(text)
    close(read(text, options="Lower").s[0], [[1, 2], [2, 3]])


def test_a_one_ports_rows_do_not_pass_for_a_two_ports(read):
    text = changed(ROW, "1 .1 0\n2 .2 0\n3 .3 0\n").replace("[Number of Frequencies] 1\n", "")
    with pytest.raises(FileFormatError, match="pass ports=1"):
        read(text)


@pytest.mark.filterwarnings("ignore:.*(version 2|End)")
def test_references_right_above_the_rows(read):
    is_the_fet(read(f"# MHz S RI R 50\n[Reference] 75 75\n{ROW}", order="21_12"))
