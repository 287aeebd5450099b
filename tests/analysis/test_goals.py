"""Limits of every kind, and variables in sweeps, slopes and yield."""

from dataclasses import dataclass

import numpy as np
import pytest
from hypothesis import given, settings
from scipy import stats

import sfg
from sfg import SfgError, SfgWarning, Variable, blocks
from sfg.analysis.design import tolerance, trials
from sfg.analysis.design.goals import judge
from tests.helpers import SAMPLES, F, close, near, on_nodes, random_network, rngs, wired

FET = sfg.read_touchstone(SAMPLES / "low_noise_fet.s2p")
BAND = np.linspace(2e9, 3e9, 11)


def part(name, value, **options):
    return Variable(name, value, tolerance="20%", **options)


def stage(z0=50):
    parts = {
        "in": (blocks.Inductor(part("Lg", "4n"), q=30), "in g"),
        "q": (FET, "g d s"),
        "ls": (blocks.Inductor(part("Ls", "0.4n")), "s 0"),
        "rf": (blocks.Resistor(part("Rf", "2k")), "g d"),
        "stub": (blocks.Stub(part("Z", 70), 25, 2.5e9, loss_db=0.2), "d x"),
        "post": (blocks.Amplifier(part("G", 6), part("N", 3), 12, 15, 20), "x out"),
    }
    circuit = on_nodes(parts, [])
    circuit.expose(node="in", z0=z0)
    circuit.expose(node="out")
    return circuit


def each_trial(circuit, run):
    for k in range(len(run.passed)):
        yield circuit.with_values({name: values[k] for name, values in run.values.items()})


def level(circuit):
    return sfg.db20(circuit.solve(BAND).s[:, 1, 0])


def worst_vswr(circuit):
    return max(sfg.vswr(circuit, BAND, port=port).max() for port in (1, 2))


def own_limit(network):
    return 3 - sfg.db10(sfg.noise_figure(network, z_source=30))


MARGINS = {
    "NF below 1 dB": lambda c: 1 - sfg.db10(sfg.noise_figure(c, BAND)).max(),
    "noise figure < 1dB at 2.5G": lambda c: 1 - sfg.db10(sfg.noise_figure(c, 2.5e9))[0],
    "mu above 1": lambda c: sfg.stability(c, BAND).mu.min() - 1,
    "μ′ above 1.1": lambda c: sfg.stability(c, BAND).mu_prime.min() - 1.1,
    "K>2": lambda c: sfg.stability(c, BAND).k.min() - 2,
    "VSWR below 3:1": lambda c: 3 - worst_vswr(c),
    "output VSWR below 2": lambda c: 2 - sfg.vswr(c, BAND, port=2).max(),
    "transducer gain above 20 dB": lambda c: level(c).min() - 20,
    "gain flatness within ±0.5 dB": lambda c: 1 - np.ptp(level(c)),
    "input return loss ≥ 6 dB": lambda c: sfg.return_loss_db(c, BAND).min() - 6,
    "return loss above 6 dB": lambda c: (
        min(sfg.return_loss_db(c, BAND, port=k).min() for k in (1, 2)) - 6
    ),
    "insertion loss <= 1 dB between 2 and 3 GHz": lambda c: 1 + level(c).min(),
    "gain flatness ±1 dB": lambda c: 2 - np.ptp(level(c)),
    own_limit: lambda c: own_limit(c.solve(BAND)).min(),
}


@pytest.mark.parametrize("z0", [50, 30 + 20j])
def test_a_batch_gives_what_the_analyses_give(z0, monkeypatch):
    circuit = stage(z0)
    with monkeypatch.context() as quick_only:
        quick_only.setattr(tolerance, "fine_enough", lambda circuit, sweep, *rest: sweep)
        quick_only.delattr(trials.Experiment, "_plain_loop")
        quick_only.delattr(judge, "noise_figure")
        quick_only.delattr(judge, "stability")
        run = sfg.monte_carlo(circuit, BAND, limits=list(MARGINS), trials=4)
    expected = [[margin(x) for margin in MARGINS.values()] for x in each_trial(circuit, run)]
    close(run.margins, expected, 1e-9)
    assert np.array_equal(np.sign(run.margins), np.sign(run.margins_db))


@pytest.mark.filterwarnings("ignore:.*each was judged against its own")
@settings(max_examples=10)
@given(rng=rngs)
def test_noise_with_further_ports_and_swapped_parts(rng):
    parts = {"x": random_network(rng, 4), "r": blocks.Impedance(part("R", 30) + 20j)}
    circuit = wired(parts, ["x.2 r.1"], ["x.1", "r.2", "x.3"])
    circuit.terminate("x.4", z=part("Z", 80))
    lot = [circuit.blocks["x"], random_network(rng, 4)]
    for vary in (None, {"x": lot}):
        run = sfg.monte_carlo(circuit, vary=vary, limits="NF below 0 dB", trials=3)
        for k, margin in enumerate(run.margins[:, 0]):
            values = {name: drawn[k] for name, drawn in run.values.items()}
            trial = circuit.with_values(values | {"x": lot[values.get("x", 0)]})
            close(-margin, sfg.db10(sfg.noise_figure(trial)).max(), 1e-9)


def test_deep_in_a_stop_band():
    cell = [blocks.Inductor(part("L", "8n", tied=True)), blocks.Capacitor("3p", shunt=True)]
    ladder = sfg.cascade(*cell * 5)
    run = sfg.monte_carlo(ladder, 2e10, limits=["mu above 1", "NF below 0.001 dB"], trials=3)
    assert run.fraction == 1


def test_a_part_with_no_noise_data_is_named():
    chain = sfg.cascade(blocks.Resistor(part("R", 5, bounds="1 to 9")), blocks.Phemt(gm=0.1, cgs=0))
    for analysis in (sfg.monte_carlo, sfg.tune):
        with pytest.raises(SfgError, match="'block2' is active"):
            analysis(chain, 1e9, limits="NF below 1 dB")


def test_delay_and_its_ripple():
    """S21 is 1/(1 + jωτ) behind a line, on a sweep far too coarse to unwrap."""
    chain = sfg.cascade(blocks.Line(length=3), blocks.Inductor(part("L", "20n")))
    limits = ["group delay below 11 ns", "S12 group delay ripple below 30 ps"]
    run = sfg.monte_carlo(chain, [0, 1e9, 2e9], limits=limits, trials=5)
    tau = run.values["L"][:, None] / 100
    delays = 3 / 299_792_458 + tau / (1 + (2 * np.pi * run.f * tau) ** 2)
    close(run.margins.T, [11e-9 - delays.max(axis=1), 30e-12 - np.ptp(delays, axis=1)], 1e-16)


@pytest.mark.parametrize("seconds", [1e-9, 1e-5, 5.05e-4])
def test_a_long_delay(seconds):
    line = blocks.Line(length=Variable("l", 299_792_458 * seconds, tolerance=0.0001))
    run = sfg.monte_carlo(line, 1e10, limits="group delay above 0 s", trials=3)
    near(run.margins[:, 0], run.values["l"] / 299_792_458, 1e-5)


def test_a_peak_between_the_points_is_found():
    traps = [
        blocks.Capacitor(part(x, "2p"), shunt=True, esl=esl)
        for x, esl in (("a", 2.6e-9), ("b", 1.4e-9))
    ]
    stop = sfg.cascade(traps[0], blocks.Inductor("5n"), traps[1])
    limit = "S21 below -14 dB from 2.2 to 3 GHz"
    assert sfg.db20(stop.solve([2.2e9, 3e9]).s[:, 1, 0]).max() < -30
    coarse, fine = (
        sfg.monte_carlo(stop, np.linspace(1e9, 4e9, n), limits=limit, trials=50) for n in (2, 601)
    )
    close(coarse.margins, fine.margins, 0.01)


def test_input_and_output_follow_the_roles():
    tee = blocks.HPlaneTee(loss_db=part("l", 1e-9))
    run = sfg.monte_carlo(tee, limits=["input VSWR below 4", "output VSWR below 4"], trials=1)
    close(run.margins[0], [3, 1], 1e-6)
    with pytest.raises(SfgError, match="takes port 1 as the input"):
        sfg.monte_carlo(tee, limits="gain above -4 dB")


def test_the_roles_of_a_composite_count_when_it_is_given_alone():
    @dataclass(frozen=True)
    class Backward(sfg.Composite):
        port_roles = ("output", "input")

        def circuit(self):
            return sfg.cascade(blocks.Amplifier(part("G", 9), None, 30, 10))

    run = sfg.monte_carlo(Backward(), limits="input return loss above 0 dB", trials=1)
    close(run.margins, 10)


def test_a_reflection_with_its_sign_left_out():
    with pytest.warns(SfgWarning, match="more than a total reflection"):
        sfg.monte_carlo(blocks.Resistor(part("R", 9)), limits="S11 below 15 dB", trials=1)


def test_a_composite_that_hands_its_variable_down():
    @dataclass(frozen=True)
    class Twice(sfg.Composite):
        inner: sfg.Block

        def circuit(self):
            return sfg.cascade(self.inner, self.inner)

    pads = Twice(blocks.Attenuator(part("A", 2)))
    run = sfg.monte_carlo(pads, limits="S21 above 0 dB", trials=5)
    close(-run.margins[:, 0], 2 * run.values["A"])


def test_a_composite_is_one_part_however_it_is_given(tmp_path):
    pad = blocks.Attenuator(part("A", 2))

    @dataclass(frozen=True)
    class Pair(sfg.Composite):
        def circuit(self):
            return sfg.cascade(pad, pad)

    with pytest.warns(SfgWarning, match="your class Pair"):
        sfg.save_circuit(sfg.cascade(Pair()), tmp_path / "pair.toml")
    for whole in (Pair(), sfg.cascade(Pair()), sfg.load_circuit(tmp_path / "pair.toml")):
        run = sfg.monte_carlo(whole, limits="S21 above 0 dB", trials=5)
        close(-run.margins[:, 0], 2 * run.values["A"])


def test_variables_beside_a_swapped_part():
    r = part("R", 50)
    chain = sfg.cascade(blocks.Resistor(r), blocks.Resistor(r), names=["a", "b"])
    steps = sfg.parameter_sweep(chain, vary={"a": [blocks.Resistor(1)] * 2, "R": [10, 20]})
    close([sfg.z_in(step, z_load=0)[0] for step in steps], [11, 21])
    with pytest.raises(SfgError, match="cannot vary inside a part that is swapped in"):
        sfg.monte_carlo(chain, vary={"a": [blocks.Resistor(r)]}, limits="S21 above -9 dB")


def test_a_notch_that_only_some_trials_have_in_the_band():
    trap = blocks.Capacitor("0.1p", esr=5, esl=part("L", "61n"), shunt=True)
    limit = "S21 above -6 dB from 1 to 2 GHz"
    coarse, fine = (
        sfg.monte_carlo(trap, np.linspace(1e9, 2e9, n), limits=limit, trials=60) for n in (11, 2001)
    )
    assert np.array_equal(coarse.passed, fine.passed) and 0.3 < fine.fraction < 0.7


def test_a_long_line_has_no_ripple_and_a_sharp_resonance_has_its_delay():
    line = blocks.Line(length=part("l", 3000))
    run = sfg.monte_carlo(line, F, limits="group delay ripple below 0.1 ps", trials=3)
    assert run.fraction == 1
    cavity = blocks.Resonator(1e7, part("Q", 3e6), 1, 1)
    run = sfg.monte_carlo(cavity, 1e7, limits="group delay above 0 s", trials=3)
    near(run.margins[:, 0], run.values["Q"] / 3 / (np.pi * 1e7), 1e-5)


def test_a_null_has_no_delay():
    block = sfg.cascade(blocks.Capacitor(part("C", "1p")))
    with pytest.warns(SfgWarning, match="jumps at 0 Hz"):
        assert sfg.monte_carlo(block, [0, 1e9], limits="group delay below 1 s").fraction == 0


def test_balance_across_180_degrees():
    parts = {"balun": blocks.Balun(2), "skew": blocks.PhaseShifter(Variable("d", 0), loss_db=0.3)}
    circuit = wired(parts, ["balun.3 skew.1"], ["balun.1", "balun.2", "skew.2"])
    limits = [
        "phase balance of S21 and S31 within ±3° of 180°",
        "amplitude imbalance between S31 and S21 below 0.5 dB of -1 dB",
    ]
    run = sfg.monte_carlo(circuit, vary={"d": "-5 to 5"}, limits=limits, trials=50)
    close(run.margins.T, [3 - abs(run.values["d"]), [-0.2] * 50])


def test_a_vswr_with_gain_is_a_miss():
    load = sfg.cascade(blocks.Load(z=part("R", -30)))
    assert sfg.monte_carlo(load, limits="VSWR below 100", trials=5).fraction == 0


@pytest.mark.parametrize(
    ("limit", "cause"),
    [
        ("NF below 1.3", "needs its unit"),
        ("group delay below 2", "needs its unit"),
        ("mu above 1 dB", "plain number"),
        ("VSWR below 0.5", "never below 1"),
        ("flatness above 1 dB", "kept below"),
        ("S21 within 1 dB", "one limit with 'above'"),
        ("flatness below 1 dB at 2 GHz", "needs a band"),
        ("S21 below -20 dB above 2 GHz", "write it like"),
        ("return loss below -10 dB", "a loss is negative"),
        ("IP3 above 20 dBm", "write it like"),
        (lambda network: True, "must return its margin"),
    ],
)
def test_a_limit_that_means_nothing(limit, cause):
    with pytest.raises(SfgError, match=cause):
        sfg.monte_carlo(stage(), BAND, limits=limit, trials=2)


@pytest.mark.parametrize(("tied", "share"), [(False, 0.875), (True, 0.75)])
def test_parts_stray_on_their_own_unless_tied(tied, share):
    """The sum of two even draws is triangular."""
    pad = blocks.Attenuator(Variable("A", "3 dB", tolerance="0.2 dB", tied=tied))
    run = sfg.monte_carlo(sfg.cascade(pad, pad), limits="S21 above -6.2 dB", trials=20_000)
    low, high = run.interval(0.999)
    assert low < share < high
    assert list(run.values) == (["A"] if tied else ["A in block1", "A in block2"])


def test_vary_takes_the_place_of_a_tolerance_and_leaves_the_others():
    chain = sfg.cascade(*(blocks.Attenuator(part(name, 2)) for name in "ABC"))
    vary = {chain.variables["A"]: stats.norm(5, 0.1), "block2.loss_db": [1]}
    run = sfg.monte_carlo(chain, vary=vary, limits="S21 above 0 dB", trials=9)
    close(-run.margins[:, 0], run.values["A"] + 1 + run.values["C"])
    assert run.values["A"].min() > 4


def test_a_bare_pair_is_two_values_with_a_warning():
    pad, study = sfg.cascade(blocks.Attenuator(3)), {"limits": "S21 above -9 dB", "trials": 99}
    with pytest.warns(SfgWarning, match='write "2 to 4"'):
        pair = sfg.monte_carlo(pad, vary={"block1.loss_db": (2, 4)}, **study)
    span = sfg.monte_carlo(pad, vary={"block1.loss_db": "2 to 4 dB"}, **study)
    assert set(pair.values["block1.loss_db"]) == {2, 4}
    assert stats.kstest(span.values["block1.loss_db"], stats.uniform(2, 2).cdf).pvalue > 0.01


@dataclass(frozen=True)
class Series(sfg.Block):
    ohms: float

    nports = 2

    def scattering(self, f):
        through = 100 / (100 + float(self.ohms))
        return [[1 - through, through], [through, 1 - through]]


def test_slopes_and_sweeps_by_a_variable():
    r = Variable("R", 20, bounds="10 to 30")
    windings = blocks.CoupledInductors([r * 1e-9, 1e-8], 0.9)
    chain = sfg.cascade(blocks.Resistor(r), Series(r**2 / 10), blocks.Impedance(2j * r), windings)

    def s21(value):
        return chain.with_values({"R": value}).solve(F).s[:, 1, 0]

    found = sfg.sensitivity(chain, F)
    assert set(found.derivatives) == {"R", "block4.coupling"}
    near(found.derivatives["R"], (s21(20.001) - s21(19.999)) / 0.002, 1e-7)
    steps = sfg.parameter_sweep(chain, F, steps=3)
    close([step.s[:, 1, 0] for step in steps], [s21(10), s21(20), s21(30)])
    with pytest.raises(SfgError, match="follows 'R'"):
        sfg.parameter_sweep(chain, F, vary={"R": [1], "block1.resistance": [2]})
