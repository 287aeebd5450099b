"""Each echo has the path that makes it."""

import numpy as np
import pytest

import sfg
from sfg import blocks
from tests.analysis.stepped_lines import NS, line, stepped
from tests.helpers import close


def echoes(circuit, entry="S11", **options):
    return sfg.time_response(circuit, "20 GHz", entry, **options).echoes


@pytest.mark.parametrize("window", ["kaiser", "hamming", "blackman", "rectangular"])
def test_a_step_and_its_repeats_whatever_the_window_rings(window):
    first, second, *later = echoes(stepped([50, 150], [1, 0.7]), window=window)
    close([first.time / NS, second.time / NS], [2, 3.4], 0.005)
    close([first.size, second.size], [0.5, -0.375], 0.01)
    assert first.paths == ("through a, reflected at the joint at a.2, back through a",)
    assert second.paths == (
        "through a and b, reflected at the joint at port 2, back through b and a",
    )
    close([echo.time / NS for echo in later], 4.8 + 1.4 * np.arange(len(later)), 0.02)
    assert later[0].paths[0].count("reflected") == 3


def test_the_paths_of_two_arms_that_arrive_together_are_both_named():
    circuit = sfg.Circuit()
    circuit.add("split", blocks.ResistiveDivider())
    for port, (name, load) in enumerate({"left": 100, "right": 75}.items(), start=2):
        circuit.add(name, line(50, 1))
        circuit.connect(f"split.{port}", f"{name}.1")
        circuit.terminate(f"{name}.2", z=load)
    circuit.expose("split.1")
    echo = echoes(circuit)[0]
    close([echo.size, echo.share], [(1 / 3 + 1 / 5) / 4, 1], 2e-3)
    assert ["left" in path for path in echo.paths] == [True, False]


def test_a_capacitor_s_two_lobes_are_one_echo():
    circuit = sfg.cascade(line(50, 1), blocks.Capacitor("0.1 pF", shunt=True), names=["a", "via"])
    (echo,) = echoes(circuit)
    assert echo.paths == ("through a, reflected at via input, back through a",)
    assert echo.size < 0
    close(echo.time / NS, 2, 0.01)


def test_a_path_through_an_amplifier_is_followed_one_way_only():
    amplifier = blocks.Matrix([[0, 0.01], [10, 0.5]])
    parts = amplifier, line(50, 1), blocks.Matrix([[0.4, 0.1], [0.5, 0]])
    direct, repeat, *_ = echoes(sfg.cascade(*parts, names=["amp", "cable", "mixer"]), "S21")
    close([direct.size, repeat.size, repeat.time / NS], [5, 1, 3], 0.01)
    assert (
        "reflected at mixer input, back through cable, reflected at amp output" in repeat.paths[0]
    )


def test_one_fault_among_many_sections_is_found():
    parts = [line(50, 0.05 + 0.001 * k) for k in range(60)]
    parts.insert(41, blocks.Resistor(5))
    (echo,) = echoes(sfg.cascade(*parts))
    assert "reflected at block42 input" in echo.paths[0]
    close(echo.size, 5 / 105, 1e-4)


def test_a_matched_line_has_none():
    assert echoes(line(50, 1)) == ()


def test_the_far_end_of_a_coax_is_named():
    coax = blocks.Coax("0.3 mm", "1.7 mm", "20 cm", 2.1, 2e-4, 5e7)
    near_end, far_end, *_ = echoes(sfg.cascade(line(50, 1), coax, names=["a", "coax"]))
    assert near_end.paths == ("through a, reflected at the joint at a.2, back through a",)
    assert "through a and coax, reflected at the joint at port 2" in far_end.paths[0]
    close(far_end.time / NS, 2 + 0.4 * 2.1**0.5 / 0.299792458, 0.005)


def test_measured_data_has_its_echoes_inside():
    data = stepped([50, 75], [0.5, 1]).solve(np.arange(1, 401) * 5e7)
    found = echoes(
        sfg.cascade(line(50, 1), data, line(50, 3), blocks.Load(z=90), names=list("abcd"))
    )
    paths = {round(echo.time / NS): echo.paths[0] for echo in found}
    assert paths[3] == "through a, reflected inside b, back through a"
    assert paths[5] == "through a and b, reflected at the joint at b.2, back through b and a"
    assert paths[11] == "through a, b and c, reflected at d, back through c, b and a"


def test_a_pair_s_differential_impedance_and_its_skew():
    pair = sfg.Circuit()
    for name, delay in (("p", 1), ("n", 1.2)):
        pair.add(name, line(42.5, delay))
        pair.expose(f"{name}.1")
        pair.expose(f"{name}.2")
    modes = pair.mixed_mode((1, 3), (2, 4))
    for part in (modes, modes.solve(np.arange(1, 401) * 5e7)):
        found = sfg.time_response(part, "20 GHz", "Sdd11", kind="impedance")
        close(np.interp([-NS, NS], found.t, found.values), [100, 85], 0.05)
        assert found.entry == "Sdd11"
    plus, minus, *_ = echoes(modes, "Scd21")
    passed = 1 - (7.5 / 92.5) ** 2
    close([plus.size, minus.size], [passed / 2, -passed / 2], 5e-3)
    assert (plus.paths, minus.paths) == (("through p",), ("through n",))


@pytest.mark.parametrize("z0", [30, 75])
def test_a_part_between_lines_that_are_not_50_ohms_reflects_once(z0):
    parts = line(z0, 1), blocks.Resistor(10), line(z0, 0.7), blocks.Load(z=2 * z0)
    circuit = sfg.cascade(*parts, names=["a", "r", "b", "load"])
    found = {round(echo.time / NS, 1): echo for echo in echoes(circuit)}
    assert found[2].paths == ("through a, reflected at r input, back through a",)
    assert found[3.4].paths == ("through a, r and b, reflected at load, back through b, r and a",)
    entered, reflected = 1 - ((z0 - 50) / (z0 + 50)) ** 2, 10 / (10 + 2 * z0)
    sizes = entered * reflected, entered * (1 - reflected) ** 2 / 3
    close([found[2].size, found[3.4].size], sizes, 1e-3)
    close([found[2].share, found[3.4].share], 1, 1e-3)


def test_parts_wired_by_nodes_are_named_where_they_stand():
    circuit = sfg.Circuit()
    circuit.add("a", line(50, 1), nodes=("in", "x"))
    circuit.add("pad", blocks.Capacitor("0.1 pF"), nodes=("x", "gnd"))
    circuit.add("wire", blocks.Inductor("0.1 nH"), nodes=("x", "y"))
    circuit.add("b", line(50, 0.7), nodes=("y", "z"))
    circuit.add("r", blocks.Resistor(30), nodes=("z", "gnd"))
    circuit.expose(node="in")
    bond, end, *_ = echoes(circuit)
    assert bond.paths == ("through a, reflected at pad+wire input, back through a",)
    assert end.paths == (
        "through a, pad+wire and b, reflected at r, back through b, pad+wire and a",
    )
    close([bond.share, end.share], 1, 0.01)


def test_a_resistor_where_three_lines_meet_is_part_of_their_joint():
    circuit = sfg.Circuit()
    circuit.add("r", blocks.Resistor(100), nodes=("x", "gnd"))
    for name in "abc":
        circuit.add(name, line(50, 1), nodes=(name, "x"))
        circuit.expose(node=name)
    (echo,) = echoes(circuit)
    assert echo.paths == ("through a, reflected at the joint at r.1, back through a",)
    close([echo.size, echo.share], [(20 - 50) / (20 + 50), 1], 1e-3)


def test_a_ringing_resonator_is_one_echo_and_hides_no_later_one():
    trap = sfg.Circuit()
    trap.add("a", line(50, 1), nodes=("in", "x"))
    trap.add("l", blocks.Inductor("40 nH"), nodes=("x", "y"))
    trap.add("c", blocks.Capacitor("0.02 pF"), nodes=("y", "gnd"))
    trap.add("b", line(50, 8), nodes=("x", "end"))
    trap.add("r", blocks.Resistor(51), nodes=("end", "gnd"))
    trap.expose(node="in")
    ring, end = echoes(trap)
    assert "l+c" in ring.paths[0]
    close([ring.time / NS, end.time / NS], [2, 18], 0.1)


def test_an_envelope_with_a_null_in_its_band_is_one_echo_between_its_lobes():
    tuned = blocks.Inductor(1e-10), blocks.Capacitor(1e10 / (2 * np.pi * 1e10) ** 2)
    with pytest.warns(sfg.SfgWarning, match="envelope"):
        found = sfg.time_response(sfg.cascade(line(50, 1), *tuned), [8e9, 12e9], kind="impulse")
    (echo,) = found.echoes
    close(echo.time / NS, 2, 0.02)


def coupled(z_odd, nanoseconds):
    return blocks.CoupledLine(60, z_odd, degrees=360 * nanoseconds, f0=1e9)


def differential(*parts):
    chain = sfg.cascade(*parts, names=list("ab"), inputs=(1, 4), outputs=(2, 3))
    return chain.mixed_mode((1, 4), (2, 3))


def test_a_symmetric_pair_carries_a_differential_wave_in_its_odd_mode_alone():
    step, end, *_ = echoes(differential(coupled(50, 0.5), coupled(40, 0.3)), "Sdd11")
    close([step.size, end.size, step.share, end.share], [-1 / 9, (1 - 1 / 81) / 9, 1, 1], 2e-3)
    assert step.paths == ("through a/odd, reflected at the joint at a/far.1, back through a/odd",)
    assert "a/odd and b/odd, reflected at the joint at port 2" in end.paths[0]


def test_where_two_files_of_one_impedance_meet_nothing_is_blamed():
    f = np.arange(1, 201) * 1e8
    parts = line(75, 0.5).at(f), line(75, 0.3).at(f), line(40, 0.4).at(f), blocks.Load(z=40)
    entrance, step, *_ = echoes(sfg.cascade(*parts, names=list("abcd")))
    assert entrance.paths == ("reflected at the joint at port 1",)
    assert step.paths == ("through a and b, reflected at the joint at b.2, back through b and a",)
    close([step.size, step.share], [0.96 * -35 / 115, 1], 2e-3)
