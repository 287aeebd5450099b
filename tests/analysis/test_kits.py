"""`tune` with kits of parts, against brute force by scikit-rf or by impedances."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sfg
from sfg import Network, NetworkSet, NoiseParameters, SfgError, SfgWarning, Variable, blocks
from sfg.analysis.design import picking

F = np.linspace(2e9, 2.4e9, 5)
OMEGA = 2 * np.pi * F
LOAD = 18 - 12j
HENRIES, FARADS = np.geomspace(0.8e-9, 8e-9, 7), np.geomspace(0.5e-12, 5e-12, 6)
MATCH = "S11 below -12 dB"


def kit_of(block, values, f=F, **arguments):
    networks = [block(value, **arguments).at(f) for value in values]
    pairs = zip(networks, values, strict=True)
    return NetworkSet(Network(f, x.s, variables={"value": value}) for x, value in pairs)


COILS, CAPS = kit_of(blocks.Inductor, HENRIES), kit_of(blocks.Capacitor, FARADS, shunt=True)


def l_match(cap=CAPS[0], coil=COILS[0]):
    return sfg.cascade(cap, coil, blocks.Load(z=LOAD), names=["C1", "L1", "load"])


def worst_db(farads, henries):
    """Of `l_match`, by its input admittance."""
    farads, henries = (np.asarray(x)[..., None] for x in (farads, henries))
    y = 50 * (1j * OMEGA * farads + 1 / (LOAD + 1j * OMEGA * henries))
    return sfg.db20((1 - y) / (1 + y)).max(axis=-1)


def pad(db, f=F, **details):
    return Network(f, blocks.Attenuator(db).at(f).s, **details)


@settings(max_examples=4, derandomize=True, deadline=None)
@given(st.integers(0, 1000))
def test_three_kits_give_the_best_that_scikit_rf_finds(seed):
    random = np.random.default_rng(seed)
    matrices = random.normal(size=(3, 3, len(F), 2, 2, 2)) @ [0.4, 0.4j]
    kits = {f"block{k + 1}": [Network(F, s) for s in kit] for k, kit in enumerate(matrices)}
    twins = [[part.to_skrf() for part in kit] for kit in kits.values()]
    margins = {}
    for picks in itertools.product(range(3), repeat=3):
        a, b, c = (kit[k] for kit, k in zip(twins, picks, strict=True))
        levels = (a**b**c).s_db
        margins[picks] = min(levels[:, 1, 0].min() + 20, -3 - levels[:, 0, 0].max())
    best = max(margins, key=margins.get)

    chain = sfg.cascade(*[blocks.Attenuator(1)] * 3)
    tuned = sfg.tune(chain, vary=kits, limits=["S21 above -20 dB", "S11 below -3 dB"])
    assert min(tuned.margins_db.values()) == pytest.approx(margins[best], abs=1e-9)
    for (name, kit), k in zip(kits.items(), best, strict=True):
        assert tuned.parts[name] is tuned.circuit.blocks[name] is kit[k]


def test_the_result_names_the_parts_and_can_be_saved(tmp_path):
    tuned = sfg.tune(l_match(), vary={"C1": CAPS.to_skrf(), "L1": COILS}, limits=MATCH)
    table = worst_db(FARADS[:, None], HENRIES)
    c, k = np.unravel_index(table.argmin(), table.shape)
    assert tuned.margins[MATCH] == pytest.approx(-12 - table.min()) and tuned.values == {}
    assert f"C1     member [{c}] (value = {FARADS[c]:.7g})\nL1     member [{k}] (" in str(tuned)
    assert "every choice of parts was tried, 42 in all" in str(tuned)
    sfg.save_circuit(tuned.circuit, tmp_path / "match.toml")
    again = sfg.load_circuit(tmp_path / "match.toml").solve()
    assert sfg.db20(again.s).max() == pytest.approx(table.min())


def test_a_miss_says_that_no_choice_meets_the_limits():
    tuned = sfg.tune(l_match(), vary={"L1": COILS}, limits="S11 below -40 dB")
    assert not tuned and "NOT met; no choice of parts meets them" in str(tuned)


def test_a_kit_of_blocks_with_a_value_to_tune():
    coils = [blocks.Inductor(henries) for henries in HENRIES[2:6]]
    cap = blocks.Capacitor(Variable("C", "1 pF", bounds="0.5 to 5 pF"), shunt=True)
    tuned = sfg.tune(l_match(cap, coils[0]), F, vary={"L1": coils, "C": None}, limits=MATCH)
    table = worst_db(np.linspace(0.5e-12, 5e-12, 9001), HENRIES[2:6, None]).min(axis=1)
    assert tuned.parts["L1"] is coils[table.argmin()]
    assert tuned.margins[MATCH] == pytest.approx(-12 - table.min(), abs=0.01)
    assert "member [1] (Inductor, inductance = 2.52982 nH)" in str(tuned)


def test_a_kit_with_stocked_values():
    circuit = l_match(blocks.Capacitor(1e-12, shunt=True))
    vary = {"L1": COILS, "C1.capacitance": "1 to 5 pF"}
    tuned = sfg.tune(circuit, vary=vary, limits="S11 below -30 dB", snap="E6")
    table = worst_db(1e-12 * np.array([1, 1.5, 2.2, 3.3, 4.7]), HENRIES[:, None])
    assert min(tuned.margins.values()) == pytest.approx(-30 - table.min())
    assert "no combination of the stocked values meets them" in str(tuned)


def test_snapping_may_change_which_part_is_best():
    # The 1 dB pad would be best with 4 dB, which is not stocked.
    chain = sfg.cascade(pad(1), blocks.Attenuator(3), blocks.Attenuator(0))
    vary = {"block1": [pad(1), pad(2.5)], "block2.loss_db": (2, 4.2), "block3.loss_db": (0, 0.1)}
    limits = ["S21 above -5.5 dB", "S21 below -4.5 dB"]
    tuned = sfg.tune(chain, vary=vary, limits=limits, snap={"block2.loss_db": [2.45, 3]})
    assert tuned.parts["block1"] is vary["block1"][1]
    assert min(tuned.margins.values()) == pytest.approx(0.5, abs=1e-3)


def test_too_many_choices_are_searched_and_the_result_says_so(monkeypatch):
    monkeypatch.setattr(picking, "_MOST_CIRCUITS", 400)
    farads, henries = np.geomspace(0.5e-12, 5e-12, 30), np.geomspace(0.8e-9, 8e-9, 30)
    vary = {"C1": kit_of(blocks.Capacitor, farads, shunt=True)}
    vary["L1"] = kit_of(blocks.Inductor, henries)
    tuned = sfg.tune(l_match(), vary=vary, limits=MATCH)
    assert tuned.margins[MATCH] == pytest.approx(-12 - worst_db(farads[:, None], henries).min())
    assert "of the 900 choices of parts were tried, so a better one may exist" in str(tuned)


def test_too_many_choices_to_tune_each(monkeypatch):
    monkeypatch.setattr(picking, "_MOST_TUNED", 5)
    henries = np.random.default_rng(1).permutation(np.geomspace(0.8e-9, 8e-9, 20))
    vary = {"L1": kit_of(blocks.Inductor, henries), "C1.capacitance": "0.5 to 5 pF"}
    tuned = sfg.tune(l_match(blocks.Capacitor(1e-12, shunt=True)), vary=vary, limits=MATCH)
    table = worst_db(np.linspace(0.5e-12, 5e-12, 2001), henries[:, None]).min(axis=1)
    assert tuned.parts["L1"] is vary["L1"][table.argmin()]
    assert "so a better one may exist" in str(tuned)


def test_a_part_that_is_worse_between_the_points_does_not_win():
    def trap(f0):
        farads = 1 / ((2 * np.pi * f0) ** 2 * 1e-6)
        return blocks.LaplaceImpedance(f"20 + 1e-6*s + 1/({farads}*s)", shunt=True)

    kit = [trap(2.2e9), trap(2.1e9), blocks.Attenuator(1), trap(2.3e9)]
    limit = "S21 above -2 dB from 2 to 2.4 GHz"
    tuned = sfg.tune(sfg.cascade(kit[0]), [2e9, 2.4e9], vary={"block1": kit}, limits=limit)
    assert tuned.parts["block1"] is kit[2] and "every choice" in str(tuned)


def test_parts_on_other_sweeps_and_references_are_judged_alike():
    sweeps = [np.linspace(1.5e9 + 1e7 * k, 3e9, 60 + k) for k in range(len(HENRIES))]
    coils = [blocks.Inductor(x).at(f) for x, f in zip(HENRIES, sweeps, strict=True)]
    coils = [x.renormalize([20 + 9 * k, 70 + 5j * k], "pseudo") for k, x in enumerate(coils)]
    tuned = sfg.tune(l_match(CAPS[3]), F, vary={"L1": coils}, limits=MATCH)
    assert tuned.margins[MATCH] == pytest.approx(-12 - worst_db(FARADS[3], HENRIES).min(), abs=1e-5)


def test_a_port_that_would_follow_each_parts_reference_gets_a_warning():
    with pytest.warns(SfgWarning, match="'C1' differ in a reference .* against its own"):
        sfg.tune(l_match(), vary={"C1": [CAPS[0], CAPS[1].renormalize(75)]}, limits=MATCH)


def test_a_part_must_cover_the_limits_bands_and_no_more():
    wide = np.linspace(1e9, 9e9, 9)
    kit = [pad(1, [1e9, 2.1e9], name="short"), pad(3, wide), pad(2)]
    limit = "S21 above -5 dB from 2 to 2.4 GHz"
    for placeholder in (kit[0], kit[1], blocks.Attenuator(1)):
        with pytest.warns(
            SfgWarning, match=r"1 of the 3 .* member \[0\] \(short\).* 2.4 GHz is out"
        ):
            tuned = sfg.tune(sfg.cascade(placeholder), vary={"block1": kit}, limits=limit)
        assert tuned.parts["block1"] is kit[2] and "block1  member [2]" in str(tuned)
    with pytest.warns(SfgWarning, match="2 of the 3 parts"):
        tuned = sfg.tune(sfg.cascade(kit[1]), vary={"block1": kit}, limits="S21 above -5 dB")
    assert tuned.parts["block1"] is kit[1]


def test_the_quietest_transistor_of_those_with_noise_data():
    def fet(gain, noise):
        return Network(F, [[0, 0], [gain, 0]], noise=noise)

    figures = [(4, 1.0), (10, 1.3), (3, 0.7)]
    kit = [fet(gain, NoiseParameters(F, db, 0, 10)) for gain, db in figures]
    kit += [fet(30, None), fet(30, NoiseParameters(F[:2], 0.1, 0, 10))]
    chain = sfg.cascade(kit[3], blocks.Amplifier(20, 6))
    with pytest.warns(SfgWarning, match=r"member \[3\], member \[4\]. For the first, it is active"):
        tuned = sfg.tune(chain, vary={"block1": kit}, limits="NF below 2 dB")
    friis = [10 ** (db / 10) + (10**0.6 - 1) / gain**2 for gain, db in figures]
    assert tuned.parts["block1"] is kit[np.argmin(friis)] is kit[1]
    assert tuned.margins["NF below 2 dB"] == pytest.approx(2 - sfg.db10(min(friis)))


def test_unlike_limits_share_their_room():
    # The least margin is widest for the last pad, and the product of the two at 2.5 dB.
    kit = [pad(db) for db in (1.2, 2.5, 3.7)]
    limits = ["S21 above -4 dB", lambda net: 0.01 * (-1 - sfg.db20(net.s[0, 1, 0]))]
    assert sfg.tune(sfg.cascade(kit[0]), vary={"block1": kit}, limits=limits).parts == {
        "block1": kit[1]
    }


def test_a_choice_that_oscillates_is_passed_over():
    ends = [Network(F, gamma) for gamma in (2, 0.5, 0.1)]
    chain = sfg.cascade(Network(F, [[0, 1], [1, 0.5]]), ends[1])
    assert sfg.tune(chain, vary={"block2": ends}, limits=MATCH).parts["block2"] is ends[2]


def test_a_kit_takes_the_place_of_a_block_that_shared_a_variable():
    loss = Variable("A", 1, bounds=(0, 9))
    chain = sfg.cascade(blocks.Attenuator(loss), blocks.Attenuator(loss))
    limits = ["S21 above -13 dB", "S21 below -11 dB"]
    tuned = sfg.tune(chain, vary={"block1": [pad(1), pad(5)], "A": None}, limits=limits)
    assert tuned.values["A"] == pytest.approx(7, abs=1e-3)


@pytest.mark.parametrize(
    ("vary", "message"),
    [
        ({"L1": COILS[0]}, "one part; a kit is a list"),
        ({"L1": COILS[:0]}, "a list of networks"),
        (COILS, "maps the name of a block to its kit"),
        ({"L1": "coils.mdf"}, "or give the block a kit"),
        ({"L2": COILS}, "no block named 'L2'"),
        ({"load.z": COILS}, "give them to their block's name"),
        ({"load": COILS}, r"1 ports, and a choice for it has 2: member \[0\] \(value"),
        ({"load": [blocks.Load()], "load.z": (1, 9)}, "both as a whole and in part"),
        (
            {"L1": [pad(1, [5e9, 6e9])]},
            r"no part for 'L1' can be judged: member \[0\]. For it, 2 GHz",
        ),
        ({"L1": [COILS[0], COILS[1].mixed_mode((1, 2))]}, "ports of different modes"),
        ({"L1": [COILS[0], "b.s2p"]}, "read_touchstone"),
    ],
)
def test_refusals(vary, message):
    with pytest.raises(SfgError, match=message):
        sfg.tune(l_match(), vary=vary, limits=MATCH)
