"""The mean and the spread of a set, against scikit-rf and closed forms."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure

import sfg
from sfg import Network, NetworkSet, NoiseParameters, SfgError, SfgWarning, blocks
from sfg.view.spread import plot_spread

F = np.linspace(1e9, 3e9, 21)


def close(found, expected, tolerance=1e-12):
    np.testing.assert_allclose(found, expected, rtol=0, atol=tolerance)


def scattered(seed, ports, count):
    """Members within a few percent of one matrix, which is neither reciprocal nor symmetric."""
    random = np.random.default_rng(seed)
    typical = random.normal(size=(3, ports, ports, 2)) @ [0.3, 0.3j]
    errors = random.normal(size=(count, 3, ports, ports, 2)) @ [0.02, 0.02j]
    return NetworkSet(Network(F[:3], typical * (1 + error)) for error in errors)


def lines(*degrees):
    return NetworkSet(blocks.Line(50, angle, "1 GHz").at(F) for angle in degrees)


def amplifier(noise=None, **details):
    return Network(F, [[0.2j, 0.01], [5, 0.3]], noise=noise, **details)


@settings(max_examples=10, derandomize=True, deadline=None)
@given(st.integers(0, 1000), st.integers(1, 4), st.integers(1, 6))
def test_the_figures_are_those_of_scikit_rf(seed, ports, count):
    lot = scattered(seed, ports, count)
    theirs, spread = lot.to_skrf(), lot.spread()
    close(lot.mean().s, theirs.mean_s.s)
    close(abs(lot.mean(polar=True).s), theirs.mean_s_mag.s)
    close(spread.std, theirs.std_s.s)
    close(spread.low_db, theirs.min_s_mag.s_db)
    close(spread.high_db, theirs.max_s_mag.s_db)
    close(spread.std_db, np.std([x.s_db for x in theirs], axis=0))
    close(10 ** (spread.mean_db / 10), theirs.mean_s_mag.s**2 + theirs.std_s_mag.s**2)


def test_lines_of_unlike_lengths_lose_magnitude_unless_the_mean_is_polar():
    lot = lines(80, 85, 105)
    with pytest.warns(SfgWarning, match=r"S21 at 3 GHz is -1.45 dB, where their mean magnitude is"):
        lot.mean()
    close(lot.mean(polar=True).s, lines(90)[0].s)
    close(lot.spread().mean_db[:, 1, 0], 0)


def test_the_warning_starts_at_a_tenth_of_a_decibel():
    half = np.degrees(np.arccos(10 ** (-0.1 / 20))) / 3
    lines(90 - 0.99 * half, 90 + 0.99 * half).mean()
    with pytest.warns(SfgWarning, match="phases differ"):
        lines(90 - 1.01 * half, 90 + 1.01 * half).mean()


def test_averaging_away_an_instruments_noise_gives_no_warning():
    random = np.random.default_rng(0)
    noise = random.normal(size=(8, len(F), 2, 2, 2)) @ [1e-4, 1e-4j]
    mean = NetworkSet(Network(F, x + np.array([[0, 0], [3, 0.5]])) for x in noise).mean()
    assert abs(mean.s[:, 0]).max() < 2e-4


def test_a_polar_mean_says_where_it_has_no_meaning():
    with pytest.warns(SfgWarning, match="over 180° apart"):
        lines(10, 50, 90).mean(polar=True)
    coils = NetworkSet(blocks.Inductor(x, shunt=True).at(F) for x in (1e-9, 1e-9))
    mixed = NetworkSet([coils[0], blocks.Capacitor(1e-12, shunt=True).at(F)])
    with pytest.warns(SfgWarning, match="members are passive .* of gain"):
        mixed.mean(polar=True)
    close(coils.mean(polar=True).s, coils[0].s)


def test_a_null_has_no_angle_and_no_nan():
    lot = NetworkSet(Network(1e9, [[s, 0], [0.5, 0]]) for s in (0, 0.2j, -0.2))
    close(lot.mean(polar=True).s[0, 0, 0], sfg.polar(0.4 / 3, 135))
    assert lot.spread().std_db[0].tolist() == [[np.inf, 0], [0, 0]]
    assert "nan" not in str(lot.spread())


def test_one_part_on_other_sweeps_and_references_has_no_spread():
    part = sfg.cascade(blocks.Inductor("3 nH"), blocks.Resistor(80, shunt=True))
    wider = part.solve(np.linspace(0.5e9, 4e9, 90)).renormalize([75, 20 + 9j], "pseudo")
    lot = NetworkSet([part.solve(F), wider])
    with pytest.warns(SfgWarning, match="only 1 GHz to 3 GHz is in every member"):
        mean = lot.mean()
    close(mean.s, part.solve(mean.f).s, 1e-6)
    assert lot.spread(F).std.max() < 1e-6
    assert lot[::-1].mean(F).s_def == "pseudo"
    close(lot[::-1].mean(F).s, wider.at(F).s, 1e-6)


@pytest.mark.parametrize(
    ("others", "message"),
    [
        ([Network(F, 0.1)], r"member \[0\] and member \[1\] have 2 and 1 ports"),
        ([amplifier().mixed_mode((1, 2))], "different modes"),
        ([amplifier(port_names=["out", "in"])], "different orders"),
        ([Network(9e9, np.eye(2), variables={"T": 25})], r"not overlap.*member \[1\] \(T = 25\)"),
    ],
)
def test_unlike_members_are_refused(others, message):
    with pytest.raises(SfgError, match=message):
        NetworkSet([amplifier(port_names=["in", "out"]), *others]).mean()


def test_a_member_that_does_not_cover_the_sweep_is_named():
    with pytest.raises(SfgError, match=r"member \[1\]: 3 GHz is outside"):
        NetworkSet([amplifier(), amplifier().crop(1e9, 2e9)]).spread("3 GHz")
    with pytest.raises(SfgError, match="empty"):
        NetworkSet([]).mean()


@pytest.mark.parametrize("source", [50, 20 + 35j, 200 - 80j])
def test_the_noise_factor_of_the_mean_is_the_mean_noise_factor(source):
    tables = [NoiseParameters(F, 0.6, 0.5j, 12), NoiseParameters(F[::5], 1.5, -0.3, 25, z0=75)]
    lot = NetworkSet(map(amplifier, tables))
    theirs = [x.to_skrf().nf(source) for x in lot]
    close(sfg.noise_figure(lot.mean(), z_source=source), np.mean(theirs, axis=0), 1e-9)


def test_noise_that_only_some_members_have_is_unknown():
    lot = NetworkSet([amplifier(NoiseParameters(F, 0.6, 0.5j, 12)), amplifier()])
    with pytest.warns(SfgWarning, match=r"no noise data, as member \[1\] has no noise parameters"):
        mean = lot.mean()
    with pytest.raises(SfgError, match="no noise data"):
        sfg.noise_figure(mean)


def test_the_mean_of_passive_parts_has_the_noise_of_its_loss_and_their_shared_variables():
    pads = [Network(F, [[0, x], [x, 0]], variables={"T": 25, "x": x}) for x in (0.4, 0.6)]
    mean = NetworkSet(pads, name="pads").mean()
    close(sfg.noise_figure(mean), 4)
    assert (mean.name, mean.variables) == ("mean of pads", {"T": 25})


def test_the_plot_shows_the_mean_power_between_the_extremes():
    lot = NetworkSet((Network(F, [[0, 0.01], [x, 0]]) for x in (1, -10)), name="$a$")
    ax = plot_spread(lot.to_skrf(), ax=Figure().add_subplot())
    assert [line.get_label() for line in ax.lines] == ["S11 = 0", "S21", "S12", "S22 = 0"]
    close(ax.lines[1].get_ydata(), 10 * np.log10(50.5))
    assert set(ax.collections[0].get_paths()[0].vertices[:, 1]) == {0, 20}
    assert ax.get_title() == r"\$a\$: mean and range of 2 networks" and ax.get_ylim()[0] > -50


def test_the_plot_of_one_frequency_and_a_null():
    lot = [Network(1e9, x) for x in (0, 0.1)]
    ax = plot_spread(lot, ax=Figure().add_subplot())
    assert ax.collections[0].get_segments()[0][1].tolist() == [1, -20]
    assert ax.get_ylim() == (-120, -15)
