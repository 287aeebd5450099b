import numpy as np
import pytest
from hypothesis import given

import sfg
from sfg import SfgError, blocks
from sfg.circuit.arguments import rebuilt
from tests.helpers import (
    F,
    build,
    by_kirchhoff,
    close,
    near,
    random_netlist,
    rngs,
    wired,
)

PARTS = [
    blocks.Line(70, 40, 1e9, 0.2),
    blocks.Capacitor(2e-12, q=30),
    blocks.Stub(40, 30, 1e9),
    blocks.Phemt(gm=0.05, cgs=1e-12, cgd=1e-13, rds=200),
    blocks.Resonator(1.5e9, 5000, 300, 200),
    blocks.Coax(1e-3, 3e-3, 0.05),
    blocks.Isolator(loss_db=0.5, isolation_db=20),
]


def test_every_argument_agrees_with_a_finite_difference():
    found = sfg.sensitivity(sfg.cascade(*PARTS), F)
    assert len(found.derivatives) > 20
    for name, slope in found.derivatives.items():
        block, field = name.split(".")
        k = int(block[-1]) - 1
        value = getattr(PARTS[k], field)

        def s21(factor, k=k, field=field, value=value):
            changed = rebuilt(PARTS[k], {field: value * factor})
            return sfg.cascade(*PARTS[:k], changed, *PARTS[k + 1 :]).solve(F).s[:, 1, 0]

        expected = (4 * s21(1 + 1e-6) - 3 * s21(1) - s21(1 + 2e-6)) / 2e-6
        close(slope * value, expected, 1e-6 * abs(expected).max() + 1e-9)
    changes = [change for _, change in found.ranking]
    assert changes == sorted(changes, reverse=True)


@given(rngs)
def test_every_branch_agrees_with_a_finite_difference(rng):
    networks, *rest = random_netlist(rng)
    nudge = np.zeros(networks[0].s.shape)
    nudge[:, 1, 0] = 1e-5
    up, down = (
        by_kirchhoff([sfg.Network(F, networks[0].s + x, networks[0].z0), *networks[1:]], *rest)
        for x in (nudge, -nudge)
    )
    close(
        sfg.sensitivity(build(networks, *rest), entry="S12").branches["n0.S21"],
        (up - down)[:, 0, 1] / 2e-5,
        1e-6,
    )


def test_a_value_of_zero_and_a_load():
    circuit = wired({"r": blocks.Resistor(0)}, [], ["r.1"])
    circuit.terminate("r.2", z=150)
    found = sfg.sensitivity(circuit, entry="S11", parameters=["r.resistance", "r.2.z"])
    near(list(found.derivatives.values()), 100 / 200**2, 1e-7)
    with pytest.raises(SfgError, match="did you mean 'resistance'"):
        sfg.sensitivity(circuit, entry="S11", parameters=["r.resistence"])


@pytest.mark.parametrize("parameters", [3, [3], [["block1"]]])
def test_parameters_that_are_not_names(parameters):
    with pytest.raises(SfgError, match="name the block and argument"):
        sfg.sensitivity(blocks.Attenuator(3), parameters=parameters)
