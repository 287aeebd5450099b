"""Variables keep their meaning, from a file's text to the members that are chosen."""

import pickle

import pytest

import sfg

pytestmark = pytest.mark.filterwarnings("error")


def mdif(values, name="x"):
    block = "BEGIN ACDATA\n# GHz S MA R 50\n% F n11x n11y\n1 {} 0\nEND\n"
    rows = (f"VAR {name} = {x}\n" + block.format(k) for k, x in enumerate(values.split()))
    return "".join(rows).encode()


def places(members):
    return [round(member.s.item().real) for member in members]


@pytest.mark.parametrize(
    ("values", "wanted", "expected"),
    [
        ("500u 900u 1m 2m 5m", "0.5 to 3 mA", [0, 1, 2, 3]),
        ("500u 900u 1m 2m 5m", "900u to 2m", [1, 2, 3]),
        ("500u 1m", 0.001, [1]),
        ("1m 2m 5m", "0.5 to 3 mA", [0, 1]),
        ("1m 2m 5m", "1.5 to 6 m", [1, 2]),
        ("50cm 1m 2m", 1, [1]),
        ("1nH 2.2NH 6.8nh", "1 to 5 nH", [0, 1]),
        ("1nH 2.2NH", "2.2NH", [1]),
        ("1mW 10mW 1W", "0 to 10 dBm", [0, 1]),
        ("-10dBm 0DBM 10dBm 20dBm", "0 to 10 mW", [0, 1, 2]),
        ("-10dBm 0dBm 10dBm", "1 mW", [1]),
        ("0A 0F 1A 01", "1A", [2]),
        ("19 1A 1B", "1A", [1]),
        ("0 1A 10A", "1 to 20 A", [1, 2]),
        ("0.01 0.02 0.03", "0 to 20 mA", [0, 1]),
    ],
)
def test_a_choice(values, wanted, expected):
    members = pickle.loads(pickle.dumps(sfg.read_networks(mdif(values))))
    assert places(members.where(x=wanted)) == expected


def test_a_declared_real_has_milli():
    assert sfg.read_networks(mdif("1m 2m", "Id(real)")).variables == {"Id": (0.001, 0.002)}


def test_another_unit_does_not_match():
    with pytest.raises(sfg.SfgError, match=r"x is 2, 3 \(in V\)"):
        sfg.read_networks(mdif("2V 3V")).where(x="3 A")
    with pytest.warns(sfg.SfgWarning, match="different units"):
        powers = sfg.read_networks(mdif("1W 1dBm"))
    assert places(powers.where(x="30 dBm")) == [0]


def test_a_range_names_the_text_that_it_leaves_out():
    with pytest.warns(sfg.SfgWarning, match="text in others: off"):
        members = sfg.read_networks(mdif("off 1mA 5mA"))
    with pytest.warns(sfg.SfgWarning, match="leaves out off"):
        assert places(members.where(x="0 to 2 mA")) == [1]


@pytest.mark.parametrize(
    ("values", "wanted"), [("0 5 10", "0 to 10 mA"), ("25 300", "0 to 150 °C")]
)
def test_bare_values_that_look_to_be_in_another_unit(values, wanted):
    with pytest.warns(sfg.SfgWarning, match="give bare numbers"):
        sfg.read_touchstone(mdif(values), where={"x": wanted})


def test_bare_watts_against_dbm():
    with pytest.warns(sfg.SfgWarning, match="look like watts"):
        sfg.read_networks(mdif("0.001 0.01 1")).where(x="0 to 10 dBm")


def test_a_temperature_is_no_state():
    assert sfg.read_networks(mdif("300 25C", "T")).variables == {"T": (298.15, 300)}


def table(heading, cells):
    rows = [f"{cell},{f},{k},0" for k, cell in enumerate(cells) for f in (1, 2)]
    text = "\n".join([f"{heading},Freq (GHz),S11 re,S11 im", *rows])
    return sfg.read_networks(text.encode(), options="R 50")


@pytest.mark.parametrize("wanted", [25, 298.15, "25 °C", "25 C", "0 to 50 °C", "0 to 50"])
def test_a_column_in_celsius(wanted):
    (member,) = table("Temp (C)", [25, 85]).where(Temp=wanted)
    assert member.variables == {"Temp": 298.15}


def test_a_column_with_prefixes_alone():
    assert table("Id", ["500u", "1m"]).variables == {"Id": (0.0005, 0.001)}
