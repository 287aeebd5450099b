"""A user's blocks in sweeps, trials, tuning and gradients, against the plain loop."""

from __future__ import annotations

import dataclasses
import math
from dataclasses import dataclass

import numpy as np
import pytest

import sfg
from sfg import SfgError, SfgWarning, blocks
from tests.helpers import close, near, wired

F = np.linspace(1e9, 2e9, 4)
VALUES = [3.0, 1.0, 7.0, 2.0, 5.0, 4.0, 6.0]
BROKEN = "says takes_arrays = True, but"


def lopsided(through, f=0):
    return [[0.1, 0.3 * through], [through * np.exp(-1j * f / 1e9), 0.2j]]


@dataclass(frozen=True)
class Plain(sfg.Block):
    """It promises nothing, and could not take a column."""

    x: sfg.units.LossDb = 2
    nports = 2

    def scattering(self, f):
        return lopsided(math.pow(10, -self.x / 20), f)


@dataclass(frozen=True)
class WithUnits(Plain):
    takes_arrays = True

    def scattering(self, f):
        return lopsided(10 ** (-self.x / 20), f)


@dataclass(frozen=True)
class WithFloats(sfg.Block):
    x: float = 2
    nports = 2
    takes_arrays = True

    def scattering(self, f):
        return lopsided(self.x**-1, f)  # numpy refuses this of whole numbers


@dataclass(frozen=True)
class Heir(WithUnits):
    def scattering(self, f):
        return lopsided(1 / np.max(self.x), f)


@dataclass(frozen=True)
class Section(sfg.Block):
    """Its ``z0`` is that of a line, and equals its reference only by chance."""

    x: float = 2
    z0: sfg.units.PositiveOhms = 75
    nports = 2
    takes_arrays = True

    def scattering(self, f):
        return lopsided(self.z0 / 100 / self.x, f)

    def reference_impedances(self):
        return [75, 30]


@dataclass(frozen=True)
class MovingReference(Section):
    takes_arrays = True

    def reference_impedances(self):
        return [10 * self.x, self.z0]


@dataclass(frozen=True)
class Chain(sfg.Composite):
    x: sfg.units.Positive = 2
    inner: type = WithUnits

    def circuit(self):
        return sfg.cascade(blocks.Resistor(10 * self.x), self.inner(self.x), Plain())


@dataclass(frozen=True)
class ArrayChain(Chain):
    takes_arrays = True


@dataclass(frozen=True)
class WholeChain(Chain):
    takes_arrays = True

    def reference_impedances(self):
        return 60


@dataclass(frozen=True)
class Loaded(sfg.Composite):
    x: float = 2
    takes_arrays = True

    def circuit(self):
        parts = {"tee": blocks.Junction(3), "branch": self.branch()}
        circuit = wired(parts, ["tee.3 branch.1"], ["tee.1", "tee.2"])
        circuit.terminate("branch.2", **self.load())
        return circuit

    def branch(self):
        return sfg.Network(F, lopsided(0.7), [50, 80])

    def load(self):
        return {"z": 30 * self.x}


@dataclass(frozen=True)
class Matched(Loaded):
    """The match inside it takes a reference that moves."""

    takes_arrays = True

    def branch(self):
        return blocks.QuarterWaveTransformer(50, 30 * self.x, 1.3e9)

    def load(self):
        return {}


def promising(formula):
    @dataclass(frozen=True)
    class Promising(Plain):
        takes_arrays = True

        def scattering(self, f):
            return lopsided(formula(self.x, f))

    return Promising()


@dataclass(frozen=True)
class Checking(WithUnits):
    takes_arrays = True

    def check_arguments(self):
        if self.x > 100:
            raise SfgError("too much loss")


HONEST = {
    "no promise": Plain(),
    "units": WithUnits(),
    "floats": WithFloats(),
    "no inherited promise": Heir(),
    "own references": Section(),
    "moving reference": MovingReference(),
    "composite": Chain(inner=Plain),
    "promising composite": ArrayChain(),
    "whole composite": WholeChain(),
    "inner load": Loaded(),
    "inner match": Matched(),
}
FALSE = {
    "math.pow": promising(lambda x, f: math.pow(10, -x / 20)),
    "max": promising(lambda x, f: 1 / np.max(x)),
    "first": promising(lambda x, f: 1 / np.ravel(x)[0]),
    "along frequency": promising(lambda x, f: 1 / np.squeeze(x) + 0 * f),
    "sorted": promising(lambda x, f: 1 / np.sort(x, axis=0) if np.ndim(x) else 1 / x),
    "any": promising(lambda x, f: 0.1 if np.any(x < 1.5) else 1 / x),
    "if": Checking(),
    "inner error": ArrayChain(inner=Plain),
    "inner max": ArrayChain(inner=Heir),
}


def around(part):
    return sfg.cascade(part, blocks.Inductor("3 nH"))


def plain_loop(part, values, field="x"):
    return [around(dataclasses.replace(part, **{field: value})).solve(F) for value in values]


def require_sweep(part, values):
    steps = sfg.parameter_sweep(around(part), F, vary={"block1.x": values})
    expected = plain_loop(part, values)
    close([step.s for step in steps], [network.s for network in expected])
    close([step.z0 for step in steps], [network.z0 for network in expected], 0)


def require_yield(part):
    vary = {"block1.x": VALUES}
    run = sfg.monte_carlo(around(part), F, vary=vary, limits="S21 above -9 dB", trials=12)
    networks = plain_loop(part, run.values["block1.x"].tolist())
    close(run.margins_db[:, 0], [sfg.db20(x.s[:, 1, 0]).min() + 9 for x in networks])


@pytest.mark.parametrize("part", HONEST.values(), ids=HONEST)
def test_a_block_that_keeps_its_word(part):
    require_sweep(part, VALUES)
    require_sweep(part, [1, 2, 3, 4])
    require_sweep(part, [3])
    require_yield(part)


@pytest.mark.parametrize("part", FALSE.values(), ids=FALSE)
def test_a_false_promise_gives_one_warning_and_the_right_numbers(part):
    for values in (VALUES, VALUES[: len(F)]):
        with pytest.warns(SfgWarning, match=BROKEN) as heard:
            require_sweep(part, values)
        assert len(heard) == 1
    with pytest.warns(SfgWarning, match=BROKEN):
        require_yield(part)


def test_a_promise_that_fails_only_in_a_later_batch():
    with pytest.warns(SfgWarning, match=BROKEN):
        values = [2.0] * 600 + [1.0] + [3.0] * 9
        steps = sfg.parameter_sweep(around(FALSE["any"]), F, vary={"block1.x": values})
    close(steps[-1].s, plain_loop(FALSE["any"], [3.0])[0].s)


def test_a_refused_value_is_no_broken_promise():
    with pytest.raises(SfgError, match="'block1'.*x must be zero or positive"):
        sfg.parameter_sweep(around(WithUnits()), F, vary={"block1.x": [1, 2, -3, 4]})


@pytest.mark.parametrize("part", (HONEST | FALSE).values(), ids=HONEST | FALSE)
def test_the_slope(part):
    below, above = plain_loop(part, [2 - 1e-5, 2 + 1e-5])
    found = sfg.sensitivity(around(part), F).derivatives["block1.x"]
    near(found, (above.s - below.s)[:, 1, 0] / 2e-5, 1e-6)


@pytest.mark.parametrize("part", [WithFloats(), ArrayChain(), FALSE["max"], FALSE["inner max"]])
def test_tuning(part):
    (wanted,) = plain_loop(part, [4.5])
    level_db = sfg.db20(wanted.s[0, 1, 0])
    limits = [f"S21 above {level_db - 1} dB", f"S21 below {level_db + 1} dB"]
    tuned = sfg.tune(around(part), F[0], vary={"block1.x": (1, 9)}, limits=limits)
    near(tuned.values["block1.x"], 4.5, 1e-4)


@pytest.mark.parametrize(
    ("part", "counted"),
    [(WithUnits(), WithUnits), (WithFloats(), WithFloats), (ArrayChain(), WithUnits)],
)
def test_a_true_promise_saves_calls(part, counted, monkeypatch):
    sizes, scattering = [], counted.scattering

    def counting(self, f):
        sizes.append(np.size(self.x))
        return scattering(self, f)

    monkeypatch.setattr(counted, "scattering", counting)
    sfg.parameter_sweep(around(part), F, vary={"block1.x": range(1, 301)})
    assert sizes.count(300) == 1
    assert len(sizes) < 10


def test_a_z0_that_is_not_the_reference_is_a_parameter():
    def names(part):
        return set(sfg.sensitivity(around(part), F).derivatives) - {"block2.inductance"}

    assert names(Section()) == {"block1.x", "block1.z0"}
    assert names(MovingReference()) == {"block1.x"}
    assert "block1.z0" in names(blocks.Line(50, 30, 1e9)) & names(blocks.Stub(50, 30, 1e9))
    assert "block1.z0" not in names(blocks.Attenuator(3, z0=75))
    steps = sfg.parameter_sweep(around(Section()), F, vary={"block1.z0": ["40 ohm", 90]})
    close([step.s for step in steps], [x.s for x in plain_loop(Section(), [40, 90], "z0")])


@dataclass(frozen=True)
class Clamping(Chain):
    """It adjusts one argument to suit another, which must not carry over to the next trial."""

    ohms: float = 8

    def check_arguments(self):
        object.__setattr__(self, "ohms", min(self.ohms, self.x))

    def circuit(self):
        return sfg.cascade(blocks.Resistor(10 * self.ohms))


def test_no_trial_depends_on_the_one_before():
    part = Clamping(x=9)
    require_sweep(part, VALUES)
    limits = ["S11 above -9.5 dB", "S11 below -7.5 dB"]
    circuit = sfg.cascade(part)
    tuned = sfg.tune(circuit, F, vary={"block1.x": (1, 9)}, limits=limits, starts=3)
    close(list(tuned.margins_db.values()), [1, 1], 1e-3)


@pytest.mark.parametrize("place", [0, 1, 2])
@pytest.mark.parametrize("as_data", [False, True])
def test_every_choice_must_have_the_roles_that_were_wired(place, as_data):
    @dataclass(frozen=True)
    class Forward(Plain):
        port_roles = ("input", "output")

    @dataclass(frozen=True)
    class Backward(Plain):
        port_roles = ("output", "input")

    lot = [Forward(1), Plain(2)]
    lot.insert(place, Backward().at(F) if as_data else Backward())
    by_role = sfg.cascade(wired({"x": Forward()}, [], ["x.input", "x.output"]))
    with pytest.raises(SfgError, match="x.input is wired as port 1"):
        sfg.parameter_sweep(by_role, F, vary={"block1/x": lot})
    with pytest.raises(SfgError, match="x.input is wired as port 1"):
        sfg.monte_carlo(by_role, F, vary={"block1/x": lot}, limits="S21 above -9 dB", trials=1)
    with pytest.warns(sfg.SfgWarning, match="wrong way round"):
        by_number = sfg.parameter_sweep(sfg.cascade(Forward()), F, vary={"block1": lot})
    close(by_number[place].s, Backward().at(F).s)
