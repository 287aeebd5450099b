"""A refused table names an argument that settles it, or says what it is. The data is synthetic."""

import re

import numpy as np
import pytest

from sfg import FileFormatError, read_touchstone
from tests.helpers import close
from tests.touchstone.tables import HZ, S11, S21, S22, channel, db, ma, ri, table

pytestmark = pytest.mark.filterwarnings("ignore::sfg.SfgWarning")

PLAIN = "Freq (Hz),S11 re,S11 im"
ENA = '"# Channel 1"\n"# Trace 1"\nFrequency, Formatted Data, Formatted Data'
ANRITSU = "MS46000B,,\n!PARAMETER: ,S11 ,,\n!GRAPH: ,{} ,,\nPNT,{}"
DB, DEG = db(S11)
STEPS = [1, 2, 3]
SMALL_ANGLES = 0.5 * np.exp(1j * np.radians(STEPS))


def written(arguments):
    return [f"{name}={value!r}".replace("'", '"') for name, value in arguments.items()]


@pytest.mark.parametrize(
    ("content", "arguments", "expected"),
    [
        (table("Freq,S11 re,S11 im", HZ / 1e9, *ri(S11)), {"options": "GHz"}, S11),
        (table("Freq,S11 re,S11 im", [5e8, "1 GHz", 25e8], *ri(S11)), {"options": "Hz"}, S11),
        (table("Freq (mHz),S11 re,S11 im", HZ / 1e6, *ri(S11)), {"options": "MHz"}, S11),
        (table("f (Hz),S11 mag,S11 ang", HZ, *ma(SMALL_ANGLES)), {"options": "MA"}, SMALL_ANGLES),
        (table("f (Hz),S11 dB,S11 ang", HZ, *db(SMALL_ANGLES)), {"options": "DB"}, SMALL_ANGLES),
        (table("! Data in dB\nf (Hz),S11 mag,S11 deg", HZ, *ma(S11)), {"options": "MA"}, S11),
        (table(f"! Format: R+jX\n{PLAIN}", HZ, *ri(S11)), {"options": "RI"}, S11),
        (table(f"{PLAIN},Z0", HZ, *ri(S11), [75] * 3), {"options": "R 75"}, S11),
        (table(f"{PLAIN},Z0", HZ, *ri(S11), ["75 + 0i"] * 3), {"options": "R 75"}, S11),
        (table("! Z0 = 100\nf (Hz),Sdd11 re,Sdd11 im", HZ, *ri(S11)), {"options": "R 50"}, S11),
        (table("f (Hz),Sdd11 re,Sdd11 im,Z0", HZ, *ri(S11), [100] * 3), {"options": "R 50"}, S11),
        (table("Freq (Hz),S11", HZ, *ri(S11)), {"options": "RI"}, S11),
        (table("Freq (Hz),S11,S11", HZ, *ri(S11)), {"options": "RI"}, S11),
        (table("f (Hz),S(1,1)", HZ, map("{} / {}".format, *ri(S11))), {"options": "RI"}, S11),
        (table("Freq (Hz),Mag (dB),Phase (deg)", HZ, DB, DEG), {"ports": 1}, S11),
        (table(ENA, HZ, *ri(S11)), {"ports": 1, "options": "RI"}, S11),
        (table(PLAIN, [*HZ, HZ[0]], *ri(np.r_[S11, 0])), {"repeated": "first"}, S11),
        (
            table(
                "f;S11 re;S11 im", ["500 MHz", "1,000 MHz", "2,500 MHz"], *ri(S11), delimiter=";"
            ),
            {"decimal": "."},
            S11,
        ),
    ],
)
def test_the_argument_that_a_refusal_names_settles_it(content, arguments, expected):
    with pytest.raises(FileFormatError) as refusal:
        read_touchstone(content)
    assert [words for words in written(arguments) if words not in str(refusal.value)] == []
    network = read_touchstone(content, **arguments)
    close(network.f, HZ, 0)
    close(network.s.ravel(), expected)


@pytest.mark.parametrize(("form", "columns"), [("MA", ma(S11)), ("DB", db(S11))])
def test_the_other_forms_of_a_bare_pair(form, columns):
    for heading in (ENA, "Freq (Hz),S11"):
        close(read_touchstone(table(heading, HZ, *columns), ports=1, options=form).s.ravel(), S11)


@pytest.mark.parametrize("heading", [ENA, "Freq (Hz),Real,Imag"])
def test_ohms_are_not_taken_for_a_reflection(heading):
    ohms = 50 * (1 + S11) / (1 - S11)
    with pytest.raises(FileFormatError, match="seems to hold ohms"):
        read_touchstone(table(heading, HZ, *ri(ohms)), ports=1, options="RI")


def test_a_second_doubt_asks_to_keep_the_first_answer():
    content = table("freq,S(1,1)", HZ, map("{} / {}".format, *ma(S11)))
    with pytest.raises(FileFormatError, match=r'options="Hz".*together with the words'):
        read_touchstone(content, options="MA")
    close(read_touchstone(content, options="Hz MA").s.ravel(), S11)


@pytest.mark.parametrize(
    ("entry", "wrong", "remedy", "right"),
    [
        ("S31", {"ports": 2}, "pass ports=3", {"ports": 3}),
        ("S(b,a)", {"ports": 3}, "leave out ports=3", {}),
        ("Sdd21", {"options": "R 100 100"}, 'options="R 50"', {"options": "R 50"}),
    ],
)
def test_an_argument_that_does_not_fit(entry, wrong, remedy, right):
    content = table(f"Freq (Hz),re({entry}),im({entry})", HZ, *ri(S21))
    with pytest.raises(FileFormatError, match=remedy):
        read_touchstone(content, **wrong)
    close(read_touchstone(content, **right).s[:, -1, 0], S21)


@pytest.mark.parametrize(
    ("content", "what"),
    [
        (channel(1, "Power(dBm),S21(DB),S21(DEG)", STEPS, DB, DEG), "a power sweep"),
        (channel(1, "Time(s),S11(REAL)", STEPS, DB), "a sweep in time"),
        (
            table("power[dBm];re:Trc1_S21;im:Trc1_S21", STEPS, DB, DEG, delimiter=";"),
            "a power sweep",
        ),
        (table("trigger,reTrc1_S21,imTrc1_S21", STEPS, DB, DEG), "a sweep of repeated points"),
        (table("! Stimulus(dBm), S21 [dB-Angle]", STEPS, DB, DEG), "a power sweep"),
        (table("! Stimulus(s), S11 [Real-Imag]", STEPS, DB, DEG), "a sweep in time"),
        (table(f"Pin (dBm),{PLAIN}", STEPS, [1e9] * 3, *ri(S11)), "a power sweep at one frequency"),
        (table('"w [mm]","dB(S(1,1)) [] - Freq=\'2GHz\'"', STEPS, DB), "a sweep of 'w [mm]'"),
        (table(ANRITSU.format("REAL", "TIME1.SEC,REAL1"), STEPS, STEPS, DB), "a sweep in time"),
        (table("S11 re,S11 im", *ri(S11)), "no column of frequencies"),
        (channel(1, "Freq(Hz),S11(DB),S21(DB)", HZ, DB, DB), "magnitudes with no phase"),
        (table("Freq(Hz),S11,S21", HZ, DB, DB), "magnitudes with no phase"),
        (table("Freq(Hz),Level (dB)", HZ, DB), "magnitudes with no phase"),
        (table(ENA, HZ, DB, ["+0.0E+000"] * 3), "magnitudes with no phase"),
        (table("! Stimulus(Hz), S11(dB), S21(dB)", HZ, DB, DB), "magnitudes with no phase"),
        (table("! Stimulus(Hz), S11(dB), S21(s)", HZ, DB, STEPS), "magnitudes with no phase"),
        (table("! Stimulus(Hz), S11(dB)", HZ, DB, [0] * 3), "magnitudes with no phase"),
        (
            table("! DATA Freq,S11\n! FREQ UNIT Hz\n! DATA UNIT dB\nBEGIN", HZ, DB) + b"END",
            "magnitudes with no phase",
        ),
        (
            table(ANRITSU.format("LOGMAG", "FREQ1.GHZ,LOGMAG1"), STEPS, STEPS, DB),
            "magnitudes with no phase",
        ),
        (
            table(ANRITSU.format("SMITH(Admit)", "FREQ1.GHZ,REAL1,IMAG1"), STEPS, STEPS, *ri(S11)),
            "'admittance' makes it another quantity",
        ),
        (table("Freq(Hz),S11(DEG)", HZ, DEG), "phases with no magnitude"),
        (table('"Freq [Hz]","re(S(1,1)) []"', HZ, S11.real), "real parts with no imaginary"),
        (
            table("Freq [Hz],re(S(1,1)) [] - w='1mm',im(S(1,1)) [] - w='2mm'", HZ, *ri(S11)),
            "real parts with no imaginary",
        ),
        (table("Freq(Hz),dB(a..S(1,1)),phase(b..S(1,1))", HZ, DB, DEG), "of different data"),
        (table("Freq(Hz),S11(SWR)", HZ, STEPS), "'SWR' makes it another quantity"),
        (table("Freq(Hz),S11 re,S11 im", HZ, ["5 Ohm"] * 3, ["1 Ohm"] * 3), "another quantity"),
        (table("Freq(Hz),re(Z(a,a)),im(Z(a,a))", HZ, *ri(S11)), "holds Z-parameters"),
        (table("Freq(Hz),dB(S(b,a)/S(c,a)),deg", HZ, DB, DEG), "more than one parameter"),
        (
            channel(1, 'Freq(Hz),"A,1"(REAL),"A,1"(IMAG)', HZ, *ri(S11)),
            "'A,1(REAL)', 'A,1(IMAG)' against frequency, with no S-parameter",
        ),
        (table(f"{PLAIN},S11 re,S11 im", HZ, *ri(S11, S22)), "nothing to tell them apart"),
        (table("f(Hz),Sds11 re,Sds11 im", HZ, *ri(S11)), "a pair in one entry and single-ended"),
        (table('f(Hz),"re S(40,1)","im S(40,1)"', HZ, *ri(S11)), "only 1 entries of a 40-port"),
        (table("f(Hz),S11 mag,S11 deg", HZ, DB, DEG), "negative magnitude"),
        (table("Freq,S11 re,S11 im", ["1 GHz", "2 mHz", "3 GHz"], *ri(S11)), "not a number"),
        (table("f(Hz),S11 mag,S11 deg", HZ, ["1 dB", "1 U", "1 dB"], DEG), "not a number"),
        (
            table(f"{PLAIN},freq (Hz),S21 re,S21 im", HZ, *ri(S11), HZ, [1, "", 1], DB),
            "line 3: a value is missing",
        ),
        (table("! Stimulus(Hz), S11 [Real-Imag]", HZ, DB), "2 values where the headings need 3"),
        (channel(1, PLAIN), "no data below the headings"),
        (channel(1, PLAIN, HZ, *ri(S11)) + channel(2, "", HZ, DB), "has no headings"),
        (table(PLAIN, HZ, *ri(S11)) + b"4e9,x,x\n" + table(PLAIN, HZ, *ri(S22)), "line 5: 'x' is"),
    ],
)
def test_a_refusal_says_what_the_file_is(content, what):
    with pytest.raises(FileFormatError, match=re.escape(what)):
        read_touchstone(content)
