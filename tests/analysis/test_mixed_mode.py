"""Every analysis that names an entry, on Sdd21 and its kin."""

import numpy as np
import pytest
from matplotlib.figure import Figure

import sfg
from sfg import blocks
from sfg.analysis.design.goals.outcomes import outcomes
from sfg.analysis.design.goals.sentences import limits_for
from sfg.circuit.adapt import as_circuit
from tests.circuit.test_modes import PAIRS, channel, data, wired
from tests.helpers import F, close, near

# With these pairs S21 is Scd11, so an analysis that went by the place would show.
SIDE_BY_SIDE = (1, 2), (3, 4)


def resistors(plus=10.0, minus=30.0):
    """Two lines, each with S21 = 100/(100 + R). Sdd21 is their mean."""
    lines = {"p": blocks.Resistor(plus), "n": blocks.Resistor(minus)}
    return wired(lines, [], "p.1 n.1 p.2 n.2").mixed_mode(*SIDE_BY_SIDE)


def by_hand(single):
    s = single.s
    return {
        "Sdd21": (s[:, 2, 0] - s[:, 2, 1] - s[:, 3, 0] + s[:, 3, 1]) / 2,
        "Scd21": (s[:, 2, 0] - s[:, 2, 1] + s[:, 3, 0] - s[:, 3, 1]) / 2,
        "Sdc21": (s[:, 2, 0] + s[:, 2, 1] - s[:, 3, 0] - s[:, 3, 1]) / 2,
    }


@pytest.mark.parametrize("name", ["Sdd21", "Scd21", "Sdc21"])
def test_each_analysis_takes_the_entry_that_is_named(name):
    single = wired({"a": data(1), "b": data(2)}, ["a.3 b.1", "a.4 b.2"], "a.1 a.2 b.3 b.4")
    expected = by_hand(single.solve())[name]
    for mixed in (single.mixed_mode(*SIDE_BY_SIDE), single.solve().mixed_mode(*SIDE_BY_SIDE)):
        why = sfg.explain(mixed, F[0], name.lower())
        close(why.exact, expected[0])
        assert str(why).startswith(f"{name} at 1 GHz")
        slopes = sfg.sensitivity(mixed, entry=name.upper())
        close(slopes.value, expected)
        changes = sfg.what_changed(mixed, mixed, entry=name)
        close(changes.after, expected)
        assert slopes.entry == changes.entry == name
        (line,) = sfg.view.plot(mixed, entries=name, ax=Figure().add_subplot()).lines
        close(line.get_ydata(), sfg.db20(expected))
        assert line.get_label() == name


def test_the_usual_entry_is_the_differential_transmission():
    mixed = resistors()
    assert str(sfg.explain(mixed, "1 GHz")).startswith("Sdd21")
    changes = sfg.what_changed(mixed, resistors(minus=100))
    assert changes.entry == "Sdd21"
    close(changes.shares["n"], (100 / 200 - 100 / 130) / 2)


def test_sensitivity_follows_the_signal_unless_a_place_is_named():
    slopes = sfg.sensitivity(resistors(), F)
    assert slopes.entry == "Sdd21"
    close(slopes.derivatives["p.resistance"], np.full(len(F), -100 / 110**2 / 2))
    assert sfg.sensitivity(resistors(), F, entry="S21").entry == "Scd11"


@pytest.mark.parametrize(
    "figure", [sfg.insertion_loss_db, sfg.noise_figure, sfg.Network.group_delay]
)
def test_the_two_modes_of_one_pair_are_not_taken_for_a_path(figure):
    mixed = resistors().solve(F)
    with pytest.warns(sfg.SfgWarning, match="this is Scd11; Sdd21 runs from port 1 to port 3"):
        figure(mixed)
    close(figure(mixed, to_port=3), figure(mixed.select(1, 3, 2, 4)))


def test_a_fit_to_pairs_of_the_other_sign_is_not_silent():
    turned = resistors().solve(F).single_ended().mixed_mode((2, 1), (4, 3))
    with pytest.warns(sfg.SfgWarning, match="the model has the mode D1,2 and the data has D2,1"):
        sfg.fit(resistors(), turned, vary=["p.resistance"], entries="Sdd21")


def test_ripple_is_measured_on_the_mode_that_is_named():
    """Each mode is a path of 0.5 beside a loop, of 0.1 for one and 0.2 for the other."""
    differential, common = [[0.2, 0.5], [0.5, 0.5]], [[0.4, 0.5], [0.5, 0.5]]
    modal = np.kron([[1, 0], [0, 0]], differential) + np.kron([[0, 0], [0, 1]], common)
    to_modes = np.kron([[1, -1], [1, 1]], np.eye(2)) / 2**0.5
    part = sfg.Network(F, to_modes.T @ modal @ to_modes).mixed_mode(*PAIRS)
    effects = {
        name: [loop.effect_db for loop in sfg.strongest_loops(channel(part, part), entry=name)]
        for name in ("Sdd21", "Scc21")
    }
    close(effects["Sdd21"][:2], [0, -sfg.db20(0.9)])
    close(effects["Scc21"][:2], [-sfg.db20(0.8), 0])


def test_explanations_speak_of_lines_and_modes():
    words = [term.words for term in sfg.explain(resistors(), "1 GHz", "Scd21").terms]
    assert words == ["through line 1, p and line 3", "through line 2, n and line 4"]
    modal = channel(data(1).mixed_mode(*PAIRS), data(2).mixed_mode(*PAIRS))
    why = sfg.explain(modal, F[0], "Scd21", tolerance=0)
    assert "through a d1→d2 and b d1→c2" in [term.words for term in why.terms]
    assert why.graph.edges["b.a1", "b.b4"]["label"] == "b.Scd21"


def test_derivatives_match_the_closed_form():
    found = sfg.sensitivity(resistors(), entry="Scd21").derivatives
    assert set(found) == {"p.resistance", "n.resistance"}
    near(found["p.resistance"], -50 / 110**2, 1e-6)
    near(found["n.resistance"], 50 / 130**2, 1e-6)
    branches = sfg.sensitivity(data(1).mixed_mode(*PAIRS), entry="Scd21").branches
    assert [name for name in branches if branches[name].any()] == ["network.Scd21"]


def test_tuning_balances_a_pair():
    limits = ["Scd21 below -80 dB", "sdd21 above -3 dB"]
    tuned = sfg.tune(resistors(), F, vary={"n.resistance": (1, 50)}, limits=limits)
    assert tuned.values["n.resistance"] == pytest.approx(10, abs=0.03)


def test_envelopes_are_under_the_names_that_the_limits_use():
    limits = ["Scd21 below -30 dB", "S31 above -3 dB", "gain above -3 dB"]
    run = sfg.monte_carlo(resistors(), F, vary={"n.resistance": [12, 30]}, limits=limits, trials=20)
    assert list(run.envelopes) == ["Scd21", "S31", "Sdd21"]
    close(run.envelopes["Scd21"].high_db, sfg.db20((100 / 110 - 100 / 130) / 2))
    close(run.envelopes["Sdd21"].low_db, sfg.db20((100 / 110 + 100 / 130) / 2))
    assert run.passed.tolist() == (run.values["n.resistance"] == 12).tolist()


def margin(part, limit):
    return outcomes(as_circuit(part), F, limits_for(part, limit))[0].margin


@pytest.mark.parametrize(
    ("in_words", "by_name"),
    [
        ("insertion loss below 3 dB", "Sdd21 above -3 dB"),
        ("input return loss above 3 dB", "Sdd11 below -3 dB"),
        ("output return loss above 3 dB", "Sdd22 below -3 dB"),
        ("ripple of Scd21 below 1 dB", "S41 ripple below 1 dB"),
        ("phase balance of Sdd21 and Scc21 within 9°", "phase balance of S31 and S42 within 9°"),
    ],
)
def test_limits_in_words_mean_the_differential_mode(in_words, by_name):
    mixed = data(1).mixed_mode(*SIDE_BY_SIDE)
    assert margin(mixed, in_words) == margin(mixed, by_name)


@pytest.mark.parametrize(
    ("part", "limit", "words"),
    [
        (data(1), "Sdd21 above -3 dB", "state the pairs"),
        (resistors(), "NF below 3 dB", "here is Scd11 and not Sdd21"),
        (data(1, 2).mixed_mode((1, 2)), "gain above 3 dB", "a pair counts as one port"),
        (data(1, 2).mixed_mode((1, 2)), "output VSWR below 2", "a pair counts as one port"),
    ],
)
def test_limits_that_would_take_another_mode_are_refused(part, limit, words):
    with pytest.raises(sfg.SfgError, match=words):
        margin(part, limit)


def test_a_function_gets_the_modes():
    def plus_line(network):
        return network.single_ended().s[:, 2, 0].real

    close(margin(resistors(), plus_line), 100 / 110)


def test_a_fit_matches_modes_whatever_their_order():
    measured = resistors(20, 45).solve(F).select(4, 1, 3, 2)
    vary = ["p.resistance", "n.resistance"]
    found = sfg.fit(resistors(), measured, vary=vary, entries=["Sdd21", "scd21"])
    near(list(found.values.values()), [20, 45], 1e-6)
    assert list(found.residuals) == ["Sdd21", "Scd21"]


def test_unlike_ports_are_not_compared_in_silence():
    mixed = resistors().solve(F)
    with pytest.warns(sfg.SfgWarning, match="the data's are single-ended"):
        sfg.fit(resistors(), sfg.Network(F, mixed.s, mixed.z0), vary=["p.resistance"])
    with pytest.raises(sfg.SfgError, match="put them in one order"):
        sfg.what_changed(mixed, mixed.select(1, 3, 2, 4))


def test_verdicts_name_the_modes():
    s = np.zeros((4, 4))
    s[[2, 3], 0], s[[2, 3], 1] = 0.25, -0.25  # only Scd21, which is 0.5
    converting = sfg.Network(F, s).mixed_mode(*SIDE_BY_SIDE)
    assert sfg.check_reciprocal(converting).reason == "Sdc12 and Scd21 differ by 0.5"
    across = blocks.Resistor(100).at(F).mixed_mode((1, 2))
    assert sfg.check_matched(across).reason == "|Scc11| is 1"
    assert "into port d1 comes out" in sfg.check_lossless(across).reason


@pytest.mark.parametrize(
    ("kind", "labels"),
    [
        ("magnitude", ["Sdd11", "Scd11", "Sdd21", "Scd21"]),
        ("phase", ["Sdd21"]),
        ("vswr", ["port d1", "port c1", "port d2", "port c2"]),
        ("smith", ["Sdd11", "Scc11", "Sdd22", "Scc22"]),
    ],
)
def test_legends_name_the_modes(kind, labels):
    ax = Figure().add_subplot()
    if kind == "smith":
        sfg.view.plot_smith(resistors(), F, ax=ax)
    else:
        sfg.view.plot(resistors(), F, kind=kind, ax=ax)
    assert ax.get_legend_handles_labels()[1] == labels
