"""Sets as lots in `monte_carlo` and as steps in `parameter_sweep`."""

import math
import pickle

import numpy as np
import pytest

import sfg
from sfg import Network, NetworkSet, NoiseParameters, SfgError, SfgWarning, blocks
from sfg.analysis.design.goals import judge

F = np.linspace(2e9, 3e9, 3)
INPUT = blocks.Inductor("1 nH", q=30, f0="2 GHz")
LIMITS = ["NF below 1.9 dB", "S21 above 10 dB"]


def transistor(k):
    """Each has a sweep, references and noise frequencies of its own."""
    f = np.linspace(1e9, 4e9, 7 + 6 * k)
    s = np.array([[0.3 - 0.1j * k, 0.04j], [4 + k * 1j, 0.2 + 0.1 * k]])
    noise = NoiseParameters(f[:: k + 1], 0.6 + 0.4 * k, 0.3j - 0.1 * k, 8 + k)
    fet = Network(f, s * np.exp(-1j * f / 9e9)[:, None, None], noise=noise, variables={"sn": k})
    return fet.renormalize([50 + 10 * k, 50 - 7j * k], "pseudo" if k else "power")


LOT = NetworkSet(map(transistor, range(3)))


def stage(fet):
    return sfg.cascade(INPUT, fet, blocks.Attenuator(2), names=["in", "q", "out"])


def by_scikit_rf(fet):
    """The margins, from the part against 50 Ω."""
    twin = fet.at(F).renormalize(50, "power")
    twin = Network(F, twin.s, noise=fet.noise.at(F)).to_skrf()
    z = INPUT.at(F).parameters("abcd")[:, 0, 1]
    before, after = INPUT.at(F).to_skrf(), blocks.Attenuator(2).at(F).to_skrf()
    # Friis's formula, with the available gains of the coil and of the coil with the transistor.
    front, coil_gain = before**twin, 50 / (50 + z.real)
    gamma = abs(front.s[:, 1, 1]) ** 2
    front_gain = abs(front.s[:, 1, 0]) ** 2 / (1 - gamma)
    passed = 10**-0.2
    pad_factor = (1 - passed**2 * gamma) / (passed * (1 - gamma))
    factor = twin.nf(50 + z) / coil_gain + (pad_factor - 1) / front_gain
    return [1.9 - sfg.db10(factor).max(), (front**after).s_db[:, 1, 0].min() - 10]


@pytest.mark.parametrize("placeholder", [LOT[1], blocks.Amplifier(10, 1), stage(LOT[0])])
def test_each_trial_is_its_member_in_one_batch(placeholder, monkeypatch):
    monkeypatch.delattr(judge, "noise_figure")  # the analysis of one trial at a time
    run = sfg.monte_carlo(stage(placeholder), F, vary={"q": LOT}, limits=LIMITS, trials=30)
    assert run.parts["q"] == tuple(LOT[run.values["q"]]) and set(run.parts["q"]) == set(LOT)
    expected = np.array([by_scikit_rf(fet) for fet in LOT])
    np.testing.assert_allclose(run.margins, expected[run.values["q"]], rtol=0, atol=1e-7)
    assert pickle.loads(pickle.dumps(run)).parts["q"][0].variables == run.parts["q"][0].variables


def test_lots_of_blocks_and_circuits_have_their_own_noise():
    lot = [blocks.Amplifier(15, 1), blocks.Attenuator(1), stage(LOT[2])]
    vary = {"q": lot, "out.loss_db": "1 to 3"}
    run = sfg.monte_carlo(stage(LOT[0]), F, vary=vary, limits=LIMITS[0], trials=12)
    for part, loss, margin in zip(
        run.parts["q"], run.values["out.loss_db"], run.margins, strict=True
    ):
        figure = sfg.noise_figure(stage(part).with_values({"out.loss_db": loss}), F)
        assert margin[0] == pytest.approx(1.9 - sfg.db10(figure).max(), abs=1e-9)


def test_the_printed_run_names_the_members_that_fail():
    pads = [Network(F, [[0, x], [x, 0]], variables={"sn": f"A{x}"}) for x in (0.9, 0.5, 0.8)]
    vary = {"block1": NetworkSet(pads).to_skrf()}
    run = sfg.monte_carlo(sfg.cascade(pads[0]), vary=vary, limits="S21 above -3 dB", trials=90)
    count = (run.values["block1"] == 1).sum()
    assert str(run).splitlines()[-2:] == [
        "weakest parts for block1  trials  passed",
        f"member [1] (sn = A0.5)        {count}    0.0%",
    ]


@pytest.mark.parametrize(
    ("odd_one", "message"),
    [
        (LOT[1].crop(1e9, 2.5e9), r"for 'q', member \[1\] \(sn = 1\): 3 GHz is outside"),
        (
            Network(F, [[0, 0], [9, 0]], name="b"),
            r"member \[1\] \(b\): it is active .* no noise data",
        ),
    ],
)
def test_a_member_that_cannot_be_judged_is_named_and_never_skipped(odd_one, message):
    with pytest.raises(SfgError, match=message):
        sfg.monte_carlo(stage(LOT[0]), F, vary={"q": [LOT[0], odd_one]}, limits=LIMITS)


def test_a_guess_at_a_members_noise_is_heard():
    lot = [Network(F, [[0, x], [x, 0]]) for x in (0.9, 1.002)]
    with pytest.warns(SfgWarning, match="block 'q' has a largest singular value of 1.002") as heard:
        sfg.monte_carlo(stage(lot[0]), vary={"q": lot}, limits=LIMITS, trials=20)
    assert len(heard) == 1


def test_the_steps_of_a_sweep_can_be_selected_by_their_variables():
    vary = {"q": LOT, "out.loss_db": [1, 2, 3]}
    steps = NetworkSet(sfg.parameter_sweep(stage(LOT[0]), F, vary=vary))
    (step,) = steps.where(sn=1)
    assert step.variables == {"q": 1, "out.loss_db": 2, "sn": 1}
    found = [1.9 - sfg.db10(sfg.noise_figure(step)).max(), sfg.db20(step.s[:, 1, 0]).min() - 10]
    assert found == pytest.approx(by_scikit_rf(LOT[1]), abs=1e-7)


def test_steps_tell_apart_the_variables_of_two_sets_and_keep_odd_values_as_text():
    chain = sfg.cascade(LOT[0], LOT[0], blocks.Load())
    vary = {"block1": LOT[:2], "block2": LOT[1:], "block3.z": [math.inf, 5 + 1j]}
    first, second = sfg.parameter_sweep(chain, F, vary=vary)
    assert (first.variables["block1.sn"], first.variables["block2.sn"]) == (0, 1)
    assert (first.variables["block3.z"], second.variables["block3.z"]) == ("inf", "(5+1j)")


def test_one_part_against_two_references_is_not_judged_two_ways_in_silence():
    lot = [LOT[0], LOT[0].renormalize(75)]
    with pytest.warns(SfgWarning, match="each was judged against its own"):
        sfg.monte_carlo(sfg.cascade(lot[0]), F, vary={"block1": lot}, limits="S22 below -12 dB")
    fixed = sfg.Circuit()
    fixed.add("q", lot[0])
    fixed.expose("q.1", z0=50)
    fixed.expose("q.2", z0=50)
    run = sfg.monte_carlo(fixed, F, vary={"q": lot}, limits="S22 below -12 dB", trials=20)
    np.testing.assert_allclose(run.margins_db, -12 - sfg.db20(0.2), atol=1e-9)


def test_a_path_is_no_lot():
    with pytest.raises(SfgError, match=r"a set from sfg\.read_networks"):
        sfg.monte_carlo(stage(LOT[0]), F, vary={"q": "lot7/"}, limits=LIMITS)
