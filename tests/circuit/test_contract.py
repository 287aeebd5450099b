"""A user's blocks, written with public names alone, against closed forms."""

from __future__ import annotations

import pickle
import textwrap
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Annotated, Literal

import numpy as np
import pytest
import sympy

import sfg
from sfg import SfgError, SfgWarning, blocks, units
from tests.helpers import F, close, near

Volts = Annotated[units.Number, units.Range("V", 0, 5)]


@dataclass(frozen=True)
class Varactor(sfg.Block):
    c0: units.Farads
    bias: Volts = 0
    series: units.Ohms | None = None
    kind: Literal["abrupt", "linear"] = "abrupt"
    traps: Sequence[units.Hertz] = ()
    law: units.Positive | Callable[[float], float] = 1

    nports = 1

    def check_arguments(self):
        if self.kind == "linear" and self.bias > 3:
            raise SfgError("a linear one breaks down above 3 V")

    def scattering(self, f):
        y = 2j * np.pi * f * self.c0 / np.sqrt(1 + self.bias) * 50
        return [[(1 - y) / (1 + y)]]


def test_fields_are_read_and_checked():
    diode = Varactor("2p", "3000 mV", series="4R7", traps=["1 GHz", 2e9], law=abs)
    assert (diode.c0, diode.bias, diode.series, diode.traps) == (2e-12, 3, 4.7, (1e9, 2e9))
    near(sfg.z_in(diode, F), 1 / (2j * np.pi * F * 1e-12))
    assert pickle.loads(pickle.dumps(diode)) == diode


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"c0": "2 nH"}, "c0: cannot read"),
        ({"c0": None}, "c0 must be one number in F"),
        ({"bias": 6}, "from 0 to 5"),
        ({"series": -1}, "cannot be negative"),
        ({"kind": "abrubt"}, "did you mean 'abrupt'"),
        ({"traps": "1 GHz"}, "must be a list"),
        ({"traps": [0]}, "must be positive"),
        ({"law": -1}, "must be positive"),
        ({"kind": "linear", "bias": "4 V"}, "breaks down"),
    ],
)
def test_a_bad_field_is_refused(arguments, cause):
    with pytest.raises(SfgError, match=f"^Varactor: .*{cause}"):
        Varactor(**{"c0": 1e-12, **arguments})


def test_a_figure_that_a_block_needs_cannot_be_left_out():
    with pytest.raises(SfgError, match="loss_db must be one number"):
        blocks.Attenuator()


def test_types_are_found_inside_a_function_and_with_slots():
    from sfg.units import Henries as Coil

    @dataclass(frozen=True, slots=True)
    class Choke(sfg.Block):
        inductance: Coil

    assert Choke("3n3").inductance == 3.3e-9


CELL = """
    from __future__ import annotations
    from dataclasses import dataclass
    from typing import TYPE_CHECKING
    import sfg
    {imports}

    @dataclass(frozen=True)
    class Choke(sfg.Block):
        inductance: Henries
        core: NeverDefined = None
        shielded: bool = None
"""


def defined(imports):
    names = {"__name__": __name__}
    exec(textwrap.dedent(CELL.format(imports=imports)), names)
    return names["Choke"]


def test_types_are_found_in_a_notebook_cell():
    assert defined("from sfg.units import Henries")("1n").inductance == 1e-9


def test_a_unit_type_that_cannot_be_found_is_reported():
    with pytest.warns(SfgWarning, match="Choke.inductance is not checked"):
        defined("if TYPE_CHECKING: from sfg.units import Henries")(1e-9)


@dataclass(frozen=True)
class Cable(sfg.Block):
    """Its z0 is its own impedance, and its ports have two other references."""

    z0: units.PositiveOhms

    nports = 2

    def reference_impedances(self):
        return [25, "100 ohm"]

    def scattering(self, f):
        quarter_wave = [[0, 1j * self.z0], [1j / self.z0, 0]]
        return sfg.Network.from_parameters("abcd", f, quarter_wave, [25, 100]).s


def test_the_reference_is_apart_from_a_field_called_z0():
    assert Cable(70).at(F).z0[0].tolist() == [25, 100]
    near(sfg.z_in(Cable(70), F, z_load=35), [140] * 5)


@dataclass(frozen=True)
class Stage(sfg.Block):
    correlation: object

    nports = 2
    draws_power = True

    def scattering(self, f):
        return [[0, 0], [10, 0]]

    def noise_correlation(self, f, s):
        return self.correlation(f)


def test_a_block_has_its_own_noise():
    stage = Stage(lambda f: [[0, 0], [0, 100 * 290 * f / 1e9]])
    chain = sfg.cascade(blocks.Attenuator(10), stage)
    friis = 10 * (1 + F / 1e9)
    near(sfg.noise_figure(chain, F), friis)
    near(sfg.noise_figure(chain.solve(F)), friis)
    near(sfg.noise_figure(stage.at(F)), friis / 10)


def test_an_object_that_is_no_block_has_its_noise_and_references():
    class Warm:
        nports = 2

        def scattering(self, f):
            return [[0, 0], [0.5, 0]]

        def reference_impedances(self):
            return 75

        def noise_correlation(self, f, s):
            return [[0, 0], [0, 725]]

    near(sfg.noise_figure(Warm(), 1e9, z_source=75), [1 + 725 / 290 / 0.25])


def test_correlated_noise_is_not_transposed():
    # From a source that reflects Γ, the output has the noise wave c2 + 10·Γ·c1.
    c11, c12, c22, gamma = 40, 300 + 400j, 9000, 0.3 - 0.4j
    stage = Stage(lambda f: [[c11, c12], [np.conj(c12), c22]])
    added = c22 + abs(10 * gamma) ** 2 * c11 + 2 * (10 * gamma * c12).real
    expected = 1 + added / (290 * 100 * (1 - abs(gamma) ** 2))
    near(sfg.noise_figure(stage, 1e9, gamma_source=gamma), [expected])


@pytest.mark.parametrize(
    ("matrix", "cause"),
    [
        ([[1, 2]], "wrong shape"),
        ([[0, 0], [0, np.nan]], "NaN"),
        ([[1, 1j], [1j, 9]], "not Hermitian"),
        ([[1, 5], [5, 9]], "negative noise power"),
    ],
)
def test_impossible_noise_is_refused(matrix, cause):
    with pytest.raises(SfgError, match=cause):
        sfg.noise_figure(Stage(lambda f: matrix), F)


@dataclass(frozen=True)
class SlopedPad(blocks.Attenuator):
    def scattering(self, f):
        through = 10 ** (-self.loss_db * f / 1e9 / 20)
        return [[0, through], [through, 0]]


@dataclass(frozen=True)
class NotchedPad(blocks.Attenuator):
    def scattering(self, f):
        through = np.where(abs(f - 1.234e9) < 1, 0, 0.5)
        return [[0, through], [through, 0]]


@dataclass(frozen=True)
class SixDbPad(blocks.Attenuator):
    loss_db: units.LossDb = 6


@dataclass(frozen=True)
class LeakyResistor(blocks.Resistor):
    def scattering(self, f):
        return [[0, 0.1], [0.1, 0]]


def test_promises_are_not_inherited():
    for promise in ("is_flat", "takes_arrays", "is_repeatable"):
        assert getattr(blocks.Attenuator(6), promise)
        assert not getattr(SixDbPad(), promise)


def test_a_subclass_that_varies_needs_frequencies():
    with pytest.raises(SfgError, match="depends on frequency"):
        sfg.insertion_loss_db(SlopedPad(6))
    with pytest.warns(SfgWarning, match="NotchedPad is solved at 0 Hz"):
        sfg.insertion_loss_db(NotchedPad(6))


def test_a_subclass_that_is_still_flat_needs_none():
    class OneWay(SixDbPad):
        def scattering(self, f):
            return [[0, 0], [np.full_like(f, 0.1), 0]]

    close(sfg.insertion_loss_db(SixDbPad()), [6])
    close(sfg.insertion_loss_db(OneWay()), [20])


def test_a_formula_for_the_loss_is_not_inherited_with_another_matrix():
    near(sfg.noise_figure(LeakyResistor(1), F), [100] * 5)


def test_a_wrong_formula_for_the_loss_is_refused():
    @dataclass(frozen=True)
    class Wrong(LeakyResistor):
        def loss_matrix(self, f):
            return [[0.9, 0], [0, 0.9]]

    with pytest.raises(SfgError, match="loss_matrix does not agree"):
        sfg.noise_figure(Wrong(1), F)


def test_only_a_repeatable_block_is_cached():
    calls = []

    class Counted(sfg.Block):
        nports = 1

        def scattering(self, f):
            calls.append(type(self))
            return [[0.5]]

    class Promised(Counted):
        is_repeatable = True

    for kind in (Counted, Promised):
        circuit = sfg.cascade(kind())
        circuit.solve(F), circuit.solve(F)
    assert calls == [Counted, Counted, Promised]


@dataclass(frozen=True)
class LPad(sfg.Composite):
    series: units.Ohms
    shunt: units.Ohms

    port_roles = ("input", "output")

    def circuit(self):
        pad = sfg.Circuit()
        pad.add("series", blocks.Resistor(self.series))
        pad.add("shunt", blocks.Resistor(self.shunt, shunt=True))
        pad.connect("series.2", "shunt.1")
        pad.expose("series.1", z0=75)
        pad.expose("shunt.2")
        return pad


def test_a_composite_is_opened_out():
    chain = sfg.cascade(LPad("0.1k", 50))
    near(sfg.z_in(chain), [125])
    driven = sfg.drive(chain, sources={1: sfg.Generator(voltage=2)})
    near(driven.absorbed["block1/series"], [(2 / 200) ** 2 * 100 / 2])
    assert LPad(100, 50).reference_impedances() == [75, 50]
    assert LPad(100, 50).at(F).port_names == ("input", "output")


def test_a_composite_may_have_answers_of_its_own():
    @dataclass(frozen=True)
    class Halved(LPad):
        def scattering(self, f):
            return super().scattering(f) / 2

    @dataclass(frozen=True)
    class Rereferenced(LPad):
        def reference_impedances(self):
            return 125

    close(sfg.cascade(Halved(100, 50)).solve(F).s, LPad(100, 50).at(F).s / 2)
    close(sfg.gamma_in(Rereferenced(100, 50), F, z_load=50), [0] * 5)


def test_a_composite_that_is_not_what_it_says_is_refused():
    class Miscounted(LPad):
        nports = 3

    class Forgetful(sfg.Composite):
        def circuit(self):
            sfg.Circuit()

    with pytest.raises(SfgError, match="its circuit exposes 2"):
        Miscounted(1, 2).at(F)
    with pytest.raises(SfgError, match="must return a Circuit"):
        sfg.cascade(Forgetful())


def tapped(coupler, *ports):
    circuit = sfg.Circuit()
    circuit.add("tap", coupler)
    for port in ports:
        circuit.expose(f"tap.{port}")
    return circuit


@pytest.mark.parametrize("sampled", [False, True])
def test_a_role_serves_as_the_number_does(sampled):
    coupler = blocks.DirectionalCoupler(13, directivity_db=20)
    circuit = tapped(coupler.at(F) if sampled else coupler, 1, "coupled", "isolated", "through")
    close(sfg.db20(circuit.solve(F).s[0, 1:3, 0]), [-13, -33])


@pytest.mark.parametrize(
    ("part", "ports", "cause"),
    [
        (blocks.DirectionalCoupler(), ["cuopled"], "did you mean 'coupled'"),
        (blocks.DirectionalCoupler(), ["coupled", 4], "used twice"),
        (blocks.Junction(), ["input"], "name the block and the number"),
        (sfg.Network(1e9, np.eye(2), port_names=["rf", "rf"]), ["rf"], "ports 1, 2 share"),
    ],
)
def test_a_role_that_names_no_free_port_is_refused(part, ports, cause):
    with pytest.raises(SfgError, match=cause):
        tapped(part, *ports)


def test_a_replacement_cannot_move_a_role_that_is_wired():
    other = sfg.Network(1e9, np.eye(4), port_names=["input", "through", "coupled", "isolated"])
    tapped(blocks.DirectionalCoupler(), "input", 2, 3, 4).replace("tap", other)
    circuit = tapped(blocks.DirectionalCoupler(), 1, 2, 3, "coupled")
    with pytest.raises(SfgError, match="tap.coupled is wired as port 4.*port 3"):
        circuit.replace("tap", other)
    assert circuit.blocks["tap"] == blocks.DirectionalCoupler()


def test_roles_are_not_inherited_with_another_matrix():
    class Swapped(blocks.DirectionalCoupler):
        def scattering(self, f):
            order = [0, 1, 3, 2]
            return np.array(super().scattering(f))[np.ix_(order, order)]

    class Same(blocks.DirectionalCoupler):
        pass

    close(sfg.coupler_figures(Same(20, 30), 1e9).coupling_db, [20])
    with pytest.warns(SfgWarning):
        close(sfg.coupler_figures(Swapped(20, 30), 1e9).coupling_db, [20])
    with pytest.raises(SfgError, match="not a port"):
        tapped(Swapped(20, 30), "coupled")


def test_a_reference_may_be_any_kind_of_number():
    assert blocks.Function(lambda f: [[0 * f]], 1, Fraction(75)).at(1e9).z0.tolist() == [[75]]
    assert sfg.Termination(z=150).reflection("50 ohm") == 0.5


def test_a_family_shares_the_roles_of_its_base():
    class OnePort(sfg.Block):
        nports = 1
        port_roles = ("tip",)

    class Probe(OnePort):
        def scattering(self, f):
            return [[0.1]]

    assert Probe().at(F).port_names == ("tip",)


def test_roles_outlast_a_change_inside_and_name_a_termination():
    circuit = tapped(blocks.BranchLineCoupler(1e9), "input", "through", "coupled")
    circuit.terminate("tap.isolated", z=50)
    vary = {"tap.isolated.z": [20, 75]}
    by_number = circuit.with_values({"tap.4.z": 75}).solve(F).s
    close(circuit.with_values({"tap.isolated.z": 75}).solve(F).s, by_number)
    close(sfg.parameter_sweep(circuit, F, vary=vary)[1].s, by_number)
    one, other = (sfg.sensitivity(circuit, F, parameters=x) for x in ("tap.isolated.z", "tap.4.z"))
    close(one.derivatives["tap.isolated.z"], other.derivatives["tap.4.z"])
    changed = circuit.with_values({"tap/arm12.z0": 36}).blocks["tap"]
    assert changed.port_roles == blocks.BranchLineCoupler.port_roles


def test_a_wrapped_replacement_cannot_move_a_role():
    circuit = tapped(blocks.DirectionalCoupler(), 1, 2, 3, "coupled")
    with pytest.raises(SfgError, match="tap.coupled is wired as port 4"):
        circuit.replace("tap", tapped(blocks.QuadratureHybrid(), 1, 2, 3, 4))


def test_a_field_z0_does_not_rescale_an_inherited_formula():
    @dataclass(frozen=True)
    class Labelled(blocks.Resistor):
        z0: float = 75

    near(sfg.z_in(Labelled(100), F, z_load=0), [100] * 5)


def test_names_of_the_contract_in_other_uses():
    @dataclass(frozen=True, slots=True)
    class Odd(sfg.Block):
        gamma: units.Reflection = 0.5
        measured_data: object = None

        nports = 1
        port_roles = None
        reference_impedances = (75,)

        def is_flat(self):
            return False

        def scattering(self, f):
            return [[self.gamma]]

    near(sfg.z_in(Odd(), F), [225] * 5)
    with pytest.raises(SfgError, match="depends on frequency"):
        sfg.z_in(Odd())
    symbol = sympy.Symbol("G")
    assert sfg.mason(sfg.cascade(Odd(symbol)).graph(1e9), "a1", "b1").gain == symbol


@pytest.mark.parametrize("made", ["at", "solve", "sweep"])
def test_a_result_never_takes_the_later_noise_of_its_block(made):
    kelvin = [29_000]
    stage = Stage(lambda f: [[0, 0], [0, kelvin[0]]])
    chain = sfg.cascade(stage, blocks.Attenuator(0))
    make = {
        "at": lambda: stage.at(F),
        "solve": lambda: chain.solve(F),
        "sweep": lambda: sfg.parameter_sweep(chain, F, vary={"block2.loss_db": [0, 1]})[0],
    }[made]
    near(sfg.noise_figure(make()), [2] * 5)
    early = make()
    kelvin[0] *= 3
    with pytest.raises(SfgError):
        sfg.noise_figure(early)


@pytest.mark.parametrize(
    "study",
    [
        lambda c: c.with_values({"block1.size": 0.4}),
        lambda c: sfg.parameter_sweep(c, F, vary={"block1.size": [0.4, 0.5]}),
        lambda c: sfg.monte_carlo(c, F, vary={"block1.size": [0.4, 0.5]}, limits="S11 below 0 dB"),
        lambda c: sfg.sensitivity(c, F, entry="S11"),
        lambda c: sfg.tune(c, F, vary={"block1.size": (0.1, 0.6)}, limits="S11 below -9 dB"),
    ],
)
def test_a_constructor_that_alters_a_field_is_reported(study):
    @dataclass(frozen=True)
    class Turned(sfg.Block):
        size: float
        angle: float

        nports = 1

        def __post_init__(self):
            object.__setattr__(self, "angle", np.radians(self.angle))

        def scattering(self, f):
            return [[self.size * np.exp(1j * self.angle)]]

    with pytest.warns(SfgWarning) as caught:
        study(sfg.cascade(Turned(0.5, 90)))
    assert any("anew from its fields alters angle" in str(x.message) for x in caught)


@dataclass
class Holder(sfg.Composite):
    inner: sfg.Circuit

    def circuit(self):
        return self.inner


class Holder75(Holder):
    def reference_impedances(self):
        return 75


class QuietHolder(Holder):
    def noise_correlation(self, f, s):
        return np.zeros_like(s)


class HalvedHolder(Holder):
    def scattering(self, f):
        return super().scattering(f) / 2


@pytest.mark.parametrize("kind", [Holder, Holder75])
def test_a_composite_that_changes_is_not_stale(kind):
    holder = kind(sfg.cascade(blocks.Resistor(10)))
    outer = sfg.cascade(holder)
    near(sfg.z_in(outer, z_load=0), [10])
    holder.inner.replace("block1", blocks.Resistor(20))
    near(sfg.z_in(outer, z_load=0), [20])
    holder.inner = sfg.cascade(blocks.Resistor(30))
    near(sfg.z_in(outer, z_load=0), [30])


def test_a_composite_hides_no_oscillator():
    # The loop has 10 dB of gain and loses about 1 dB in the coupler.
    ring = tapped(blocks.DirectionalCoupler(7), "isolated", "coupled")
    ring.add("loop", sfg.cascade(blocks.Amplifier(10), blocks.Line(length=1)))
    ring.connect("tap.through", "loop.1")
    ring.connect("loop.2", "tap.input")
    assert sfg.loop_stability(Holder75(ring), F).stable is False
    assert sfg.loop_stability(QuietHolder(ring), F).stable is None


@pytest.mark.parametrize("active", [blocks.Matrix([[0, 0], [3, 0]]), blocks.Resistor(0)])
def test_a_whole_composite_does_not_pass_an_active_part_for_a_pad(active):
    inner = sfg.Circuit()
    inner.add("chain", sfg.cascade(active, blocks.Attenuator(13)))
    inner.add("tee", blocks.Junction())
    inner.connect("chain.2", "tee.1")
    inner.terminate("tee.3", z=-500 if isinstance(active, blocks.Resistor) else 500)
    inner.expose("chain.1")
    inner.expose("tee.2")
    with pytest.warns(SfgWarning, match="active"):
        sfg.noise_figure(HalvedHolder(inner), F)


def test_a_promise_that_is_seen_to_be_false_does_not_count():
    @dataclass
    class Drifting(sfg.Block):
        gamma: float

        nports = 1
        is_flat = True
        takes_arrays = True

        def scattering(self, f):
            return [[self.gamma / (1 + f / 1e9)]]

    load = Drifting(0.2)
    circuit = sfg.cascade(load)
    close(sfg.gamma_in(circuit, 1e9), [0.1])
    load.gamma = 0.4
    close(sfg.gamma_in(circuit, 1e9), [0.2])
    with pytest.raises(SfgError, match="depends on frequency"):
        circuit.solve()


@pytest.mark.parametrize(
    ("slip", "cause"),
    [
        ({"port_roles": {"input", "output"}}, "has no order"),
        ({"reference_impedances": lambda self: 50 + F[:, None] / 1e9}, "one reference impedance"),
    ],
)
def test_a_slip_in_the_contract_is_refused(slip, cause):
    with pytest.raises(SfgError, match=cause):
        type("Slip", (SixDbPad,), slip)().at(F)
