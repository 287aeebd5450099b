"""`compare`, on synthetic data whose differences are known."""

import numpy as np
import pytest
from hypothesis import given, settings

import sfg
from sfg import SfgError, SfgWarning, blocks
from tests.helpers import F, close, impedances, random_network, rngs

LINE = blocks.Line(70, 60, "1 GHz")


def network(ports=2, **options):
    return random_network(np.random.default_rng(3), ports, z0=50, **options)


def test_the_figures():
    a = network(3)
    change = np.zeros_like(a.s)
    change[3, 2, 0], change[1, 0, 1] = 0.3 + 0.4j, 0.1
    found = sfg.compare(a, sfg.Network(F, a.s + change))
    assert (found.entry, found.ports, found.frequency, found.notes) == ("S31", (3, 1), F[3], ())
    close([found.largest, found.rms], [0.5, (0.26 / 45) ** 0.5])
    close(found.difference, change)
    other = found.by_entry["S12"]
    close([other.largest, other.rms, other.frequency], [0.1, 0.1 / 5**0.5, F[1]])
    assert other.ports == (1, 2) and list(other.by_entry) == ["S12"]
    assert found.by_entry["S21"].largest == 0
    assert "the largest difference is 0.5, in S31 at 1.75 GHz" in str(found)
    assert str(sfg.compare(a, a.to_skrf())).startswith("there is no difference over 5")


def test_a_long_table_keeps_the_worst():
    s = np.arange(121).reshape(11, 11) / 1000
    lines = str(sfg.compare(sfg.Network(1e9, 0 * s), sfg.Network(1e9, s))).splitlines()
    assert lines[3].startswith("S11,11") and lines[-1] == "(the worst 16 of 121 entries)"


@settings(max_examples=10)
@given(rngs)
def test_a_part_equals_itself_against_any_references_and_waves(rng):
    a = random_network(rng, 3, z0=impedances(rng, 3))
    b = a.renormalize(impedances(rng, len(F), 3), "pseudo")
    for found in (sfg.compare(a, b), sfg.compare(b, a)):
        assert found.largest < 1e-10
        assert "renormalised" in found.notes[0] and "waves were converted" in found.notes[1]


def test_equal_numbers_against_unlike_references_differ():
    close(sfg.compare(sfg.Network(F, 0), sfg.Network(F, 0, z0=75)).largest, 0.2)


def test_the_finer_sweep_is_interpolated():
    coarse, fine = LINE.at(F), LINE.at(np.linspace(1e9, 2e9, 98))
    for pair, name in (((coarse, fine), "second"), ((fine, coarse), "first")):
        found = sfg.compare(*pair)
        assert found.largest < 1e-8 and found.f.tolist() == F.tolist()
        assert found.notes == (
            f"the {name} was interpolated at 3 of the frequencies",
            "96 more frequencies of the finer sweep were left out",
        )


def test_each_sweep_is_interpolated_only_where_it_is_the_finer():
    even, logarithmic = LINE.at(np.linspace(1e6, 1e10, 100)), LINE.at(np.geomspace(1e6, 1e10, 201))
    for pair in ((even, logarithmic), (logarithmic, even)):
        assert sfg.compare(*pair).largest < 1e-6


def test_a_notch_between_the_points_of_the_coarser_sweep():
    fine = LINE.at(np.linspace(1e9, 2e9, 41))
    s = fine.s.copy()
    s[15, 1, 0] -= 0.5
    notched = sfg.Network(fine.f, s)
    with pytest.warns(SfgWarning, match=r"reaches 0.5, in S21 at 1.375 GHz"):
        assert sfg.compare(LINE.at(F), notched).largest == 0
    assert sfg.compare(LINE.at(F), notched, fine.f).largest == pytest.approx(0.5, abs=1e-3)


def test_a_sweep_that_a_file_rounded_is_the_same_sweep():
    f = np.geomspace(1e9 / 3, 2e9 / 3, 30)
    rounded = sfg.Network([float(f"{x:.6g}") for x in f], LINE.at(f).s)
    for found in (sfg.compare(LINE.at(f), rounded), sfg.compare(rounded, LINE.at(f))):
        assert len(found.f) == 30 and found.largest < 1e-5


def test_only_the_common_band_is_compared():
    with pytest.warns(SfgWarning, match="only 1.5 GHz to 2 GHz is compared"):
        found = sfg.compare(LINE.at(F), LINE.at(np.linspace(1.5e9, 3e9, 61)))
    assert found.f.tolist() == F[2:].tolist() and found.largest < 1e-12
    with pytest.raises(SfgError, match="do not overlap"):
        sfg.compare(LINE.at(F), LINE.at(3 * F))
    with pytest.raises(SfgError, match="3 GHz is outside the data of the second"):
        sfg.compare(LINE, LINE.at(F), "3 GHz")


def test_where_models_and_circuits_get_their_frequencies():
    assert sfg.compare(LINE, LINE.at(F)).f.tolist() == F.tolist()
    with_data = sfg.cascade(LINE.at(F))
    assert sfg.compare(with_data, LINE).f.tolist() == F.tolist()
    swept = sfg.Circuit(f=F[1:3])
    swept.add("line", with_data)
    swept.expose("line.1")
    swept.expose("line.2")
    assert sfg.compare(LINE, swept).f.tolist() == F[1:3].tolist()
    close(sfg.compare(blocks.Attenuator(0), blocks.Attenuator(20)).largest, 0.9)
    for pair in ((LINE, blocks.Attenuator(3)), (blocks.Attenuator(3), LINE)):
        with pytest.raises(SfgError, match="give the frequencies"):
            sfg.compare(*pair)


@pytest.mark.filterwarnings("ignore:.*numbered differently")
def test_modes():
    plain = network(4)
    mixed = plain.mixed_mode((1, 3), (2, 4))
    for other in (plain, plain.mixed_mode((1, 2), (4, 3)), mixed.select(3, 1, 4, 2)):
        for found in (sfg.compare(mixed, other), sfg.compare(other, mixed)):
            assert found.largest < 1e-12 and len(found.notes) == 1
    differential = mixed.select(1, 2)
    with pytest.raises(SfgError, match="select the same modes"):
        sfg.compare(differential, mixed.select(3, 4))
    with pytest.warns(SfgWarning, match="taken to correspond"):
        assert sfg.compare(differential, sfg.Network(F, differential.s, 100)).largest == 0
    with pytest.warns(SfgWarning, match="taken to correspond"):
        assert sfg.compare(mixed, sfg.Network(F, mixed.s, mixed.z0)).largest == 0


def test_ports_that_do_not_correspond():
    named = network(port_names=["in", "out"])
    with pytest.warns(SfgWarning, match="by number, not by name"):
        assert sfg.compare(named, named.select(2, 1)).largest > 0.1
    with pytest.raises(SfgError, match="2-port cannot be compared with a 3-port"):
        sfg.compare(named, network(3))


def test_other_pairs_may_mean_that_the_lines_are_numbered_differently():
    lines = random_network(np.random.default_rng(3), 4, z0=50)
    renumbered = lines.select(1, 3, 2, 4).mixed_mode((1, 2), (3, 4))
    with pytest.warns(sfg.SfgWarning, match="numbered differently"):
        sfg.compare(lines.mixed_mode((1, 3), (2, 4)), renumbered)
