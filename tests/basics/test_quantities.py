"""Text with units, against values written out by hand."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sfg
from sfg import SfgError
from sfg.units import Range


def read(text, unit):
    return Range(unit, kind=complex, infinite=True).check("x", text)


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        ("4.7k", "Ω", 4700),
        ("4k7", "Ω", 4700),
        ("4R7", "Ω", 4.7),
        ("50R", "Ω", 50),
        ("1M", "Ω", 1e6),
        ("1meg", "Ω", 1e6),
        ("5m", "Ω", 5e-3),
        ("60 ohm", "Ω", 60),
        ("2.2 kOhms", "Ω", 2200),
        ("open", "Ω", math.inf),
        ("Short", "Ω", 0),
        ("20+15j", "Ω", 20 + 15j),
        ("20 − j15 Ω", "Ω", 20 - 15j),
        ("(20 + 15j) ohm", "Ω", 20 + 15j),
        ("(1+2j) kΩ", "Ω", 1000 + 2000j),
        ("-j2k", "Ω", -2000j),
        ("1e2-1e-1j", "Ω", 100 - 0.1j),
        ("-15j", "Ω", -15j),
        ("10p", "F", 1e-11),
        ("2p2", "F", 2.2e-12),
        ("10f", "F", 1e-14),
        ("10F", "F", 10),
        ("4.7 uF", "F", 4.7e-6),
        ("3n3", "H", 3.3e-9),
        ("43 mil", "m", 0.0010922),
        ("0.9in", "m", 0.02286),
        ("5m", "m", 5),
        ("5 mm", "m", 5e-3),
        ("35u", "m", 35e-6),
        ("3 cm", "m", 0.03),
        ("5 cm²", "m²", 5e-4),
        ("2.4G", "Hz", 2.4e9),
        ("900M", "Hz", 9e8),
        ("900 mhz", "Hz", 9e8),
        ("290K", "K", 290),
        ("27 °C", "K", 300.15),
        ("50m", "S", 0.05),
        ("20 dBm", "W", 0.1),
        ("12 dBi", "dB", 12),
        ("65 %", "", 0.65),
        ("10k", "", 1e4),
        ("1_000+5j", "Ω", 1000 + 5j),
    ],
)
def test_text_gives_the_very_number(text, unit, value):
    assert read(text, unit) == value


def test_angles():
    assert read("0.5∠30°", "") == pytest.approx(complex(3**0.5 / 4, 0.25))
    assert read("1.5 rad", "°") == pytest.approx(1.5 * 180 / math.pi)


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        ("10 nH", "F"),
        ("104K", "F"),
        ("2M2F", "F"),
        ("3@0", "dB"),
        ("1M", "H"),
        ("10p", "Ω"),
        ("900m", "Hz"),
        ("5M", "m"),
        ("4k", "K"),
        ("50 ms", "S"),
        ("3 dB", ""),
        ("3k", "dB"),
        ("1,5", ""),
        ("50+j1k", "Ω"),
        ("1 2j", "Ω"),
        ("nan", ""),
        ("open", "F"),
        ("1∠1e999", ""),
        ("", "Ω"),
    ],
)
def test_text_of_another_kind_or_with_two_meanings_is_refused(text, unit):
    with pytest.raises(SfgError, match="x: .*write it like"):
        read(text, unit)


@given(st.complex_numbers(allow_nan=False, allow_infinity=False))
def test_whatever_python_prints_reads_back(number):
    assert read(repr(number), "Ω") == number


@given(st.text("0123456789.+-ej()kpMR∠ ", max_size=9), st.sampled_from(["", "Ω", "F", "W", "m²"]))
def test_any_text_is_a_number_or_an_error(text, unit):
    try:
        assert not np.isnan(read(text, unit))
    except SfgError as error:
        assert str(error).startswith("x")


def test_arrays_mix_text_and_numbers_and_keep_to_the_range():
    lengths = Range("m", 0)
    assert lengths.check_all("x", [["1 mm", 2], np.array(["3 cm", "1in"])]).tolist() == [
        [1e-3, 2],
        [0.03, 0.0254],
    ]
    for bad, cause in [([1, "-1 mm"], "negative"), (["1j"], "real"), (["inf"], "finite")]:
        with pytest.raises(SfgError, match=cause):
            lengths.check_all("x", bad)


def test_a_band_whose_start_lacks_the_unit_gets_a_warning():
    network = sfg.Network([1e9, 9e9], [[0.5]])
    with pytest.warns(sfg.SfgWarning, match="starts at 8 Hz"):
        network.crop(8, "12 GHz")
    with pytest.warns(sfg.SfgWarning, match="starts at 1.8 kHz"):
        network.crop(1800, "2200 MHz")
    with pytest.warns(sfg.SfgWarning, match="starts at 1.8 kHz"):
        sfg.blocks.Load().at(["1800", "2000", "2200M"])
    assert sfg.blocks.Load().at([np.array(1e9), "2 GHz"]).f.tolist() == [1e9, 2e9]
    assert sfg.blocks.Load().at([10, "500 Hz"]).f.tolist() == [10, 500]
    for start in ("8 Hz", 0, 8e9, "8e9", 1e4):
        assert network.crop(start, "12 GHz").f[-1] == 9e9
