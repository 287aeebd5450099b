"""A user's composite gives the answer of its circuit as that is now, and hides nothing."""

from dataclasses import dataclass

import numpy as np
import pytest

import sfg
from sfg import SfgError, SfgWarning, blocks
from tests.helpers import F, near


@dataclass(frozen=True)
class Made(sfg.Composite):
    make: object

    def circuit(self):
        return self.make()


class Whole(Made):
    def scattering(self, f):
        return super().scattering(f)


class Noisy(Made):
    def noise_correlation(self, f, s):
        return [[300]]


def test_a_composite_follows_whatever_its_circuit_reads():
    losses = [3, 4]
    pads = Made(lambda: sfg.cascade(*map(blocks.Attenuator, losses)))
    outer = sfg.cascade(pads, blocks.Attenuator(1))
    near(sfg.insertion_loss_db(outer), [8])
    losses[0] = 10
    near(sfg.insertion_loss_db(outer.with_values({"block1/block2.loss_db": 5})), [16])
    near(sfg.insertion_loss_db(outer), [15])
    near(sfg.insertion_loss_db(pads.at(1e9)), [14])


def test_a_repeatable_composite_is_built_once():
    builds = []

    class Pad(sfg.Composite):
        is_repeatable = True

        def circuit(self):
            builds.append(self)
            return sfg.cascade(blocks.Attenuator(3))

    outer = sfg.cascade(Pad())
    for f in (1e9, 2e9):
        near(sfg.insertion_loss_db(outer, f), [3])
    assert len(builds) == 1


def test_deep_composites_are_built_in_step_with_their_depth():
    builds = []

    def level(depth):
        builds.append(depth)
        inner = Made(lambda: level(depth - 1)) if depth else blocks.Attenuator(0)
        return sfg.cascade(blocks.Attenuator(1), inner)

    near(sfg.insertion_loss_db(level(12), 1e9), [13])
    assert len(builds) < 3 * 12


@pytest.mark.parametrize("method", ["scattering", "noise_correlation"])
def test_a_new_circuit_under_an_old_formula_is_reported(method):
    base = type("Base", (Made,), {method: lambda *_: 0})
    with pytest.warns(SfgWarning, match=f"inherits {method} from Base"):
        type("Longer", (base,), {"circuit": lambda self: None})


def test_a_sweep_keeps_the_noise_of_a_composite_that_changes_later():
    inner = sfg.cascade(blocks.Amplifier(20, noise_figure_db=1))
    chain = sfg.cascade(blocks.Attenuator(1), Made(lambda: inner))
    steps = sfg.parameter_sweep(chain, 1e9, vary={"block1.loss_db": [1, 2]})
    inner.replace("block1", blocks.Amplifier(20, noise_figure_db=6))
    near([sfg.db10(sfg.noise_figure(step))[0] for step in steps], [2, 3])


def test_a_sweep_never_takes_the_later_noise_of_any_of_its_choices():
    @dataclass
    class Stage(sfg.Block):
        kelvin: float

        nports = 2

        def scattering(self, f):
            return [[0, 0], [10, 0]]

        def noise_correlation(self, f, s):
            return [[0, 0], [0, 100 * self.kelvin]]

    stages = [Stage(290), Stage(870)]
    first, second = sfg.parameter_sweep(sfg.cascade(Stage(1)), 1e9, vary={"block1": stages})
    stages[1].kelvin = 0
    near(sfg.noise_figure(first), [2])
    with pytest.raises(SfgError):
        sfg.noise_figure(second)


def padded_tank(negative_ohms):
    """The tank sees 200 Ω, so it oscillates if its negative resistance is less than that."""
    tank = sfg.Circuit()
    tank.add("diode", blocks.NegativeResistance(negative_ohms, capacitance="1 pF"))
    tank.add("coil", blocks.Inductor("1 nH"))
    tank.add("feed", sfg.cascade(blocks.Attenuator(20), blocks.Resistor(150)))
    tank.terminate("coil.2", z=0)
    tank.connect("diode.1", "coil.1", "feed.2")
    tank.expose("feed.1")
    return tank


@pytest.mark.parametrize("negative_ohms", [100, 400])
@pytest.mark.parametrize(
    "hide",
    [
        lambda tank, f: Whole(lambda: tank).at(f),
        lambda tank, f: Noisy(lambda: tank).at(f),
        lambda tank, f: sfg.cascade(Noisy(lambda: tank)).solve(f),
        lambda tank, f: Whole(lambda: sfg.cascade(tank.solve(f))),
        lambda tank, f: Whole(lambda: sfg.cascade(tank.solve(f))).at(f),
    ],
)
def test_data_from_a_whole_composite_hides_no_oscillator(hide, negative_ohms):
    f = np.geomspace(1e8, 1e11, 101)
    found = sfg.loop_stability(hide(padded_tank(negative_ohms), f), f)
    assert found.stable is (None if negative_ohms < 200 else True)


def test_the_data_of_a_passive_whole_composite_has_the_noise_of_its_loss():
    pad = Whole(lambda: sfg.cascade(blocks.Attenuator(3)))
    near(sfg.db10(sfg.noise_figure(pad.at(F))), [3] * len(F))


def test_the_data_of_a_passive_whole_composite_outlasts_a_change():
    losses = [3]
    early = Whole(lambda: sfg.cascade(blocks.Attenuator(losses[0]))).at(1e9)
    losses[0] = 6
    near(sfg.db10(sfg.noise_figure(early)), [3])


@pytest.mark.parametrize("sample", [lambda x, f: x.at(f), lambda x, f: sfg.cascade(x).solve(f)])
def test_data_is_not_judged_by_what_its_composite_has_become(sample):
    f, negative_ohms = np.geomspace(1e8, 1e11, 101), [100]
    early = sample(Whole(lambda: padded_tank(negative_ohms[0])), f)
    negative_ohms[0] = 400
    found = sfg.loop_stability(early)
    assert found.stable is None
    assert "changed since" in found.reason


def test_a_hidden_circuit_may_have_data_over_less_of_the_band():
    class Fitted(Made):
        def scattering(self, f):
            return [[0, 0.5], [0.5, 0]]

    pad = Fitted(lambda: sfg.cascade(sfg.Network([1e9, 2e9], [[0, 0.5], [0.5, 0]])))
    assert sfg.loop_stability(sfg.cascade(pad, blocks.Amplifier(10)), [0.5e9, 1e9, 2e9]).stable


@pytest.mark.parametrize(
    "study",
    [
        lambda c: sfg.parameter_sweep(c, 1e9, vary={"block1.loss_db": range(1, 30)}),
        lambda c: sfg.tune(c, 1e9, vary={"block1.loss_db": (0, 9)}, limits="S21 below -8 dB"),
        lambda c: sfg.sensitivity(c, 1e9, entry="S21"),
        lambda c: sfg.monte_carlo(c, 1e9, vary={"block1.loss_db": [1, 2]}, limits="S21 below 0 dB"),
    ],
)
def test_a_study_builds_a_frozen_composite_once(study):
    builds = []

    def pad():
        builds.append(1)
        return sfg.cascade(blocks.Attenuator(3))

    chain = sfg.cascade(blocks.Attenuator(1), Made(pad))
    builds.clear()
    study(chain)
    assert len(builds) == 1
