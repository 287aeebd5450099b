"""A newcomer's slips, each of which must be told what to do instead."""

import re

import pytest

import sfg
from sfg import blocks
from tests.helpers import ROOT

PAD = blocks.Attenuator(3)
FET = ROOT / "touchstone_samples/fpd6836p70.s2p"


@pytest.mark.parametrize(
    ("slip", "advice"),
    [
        (lambda: sfg.cascade([PAD, PAD]), "cascade(*blocks)"),
        (lambda: sfg.cascade(PAD, blocks.Wilkinson), "Wilkinson(...)"),
        (lambda: sfg.transducer_gain(str(FET)), "sfg.read_touchstone"),
        (lambda: sfg.gamma_in(PAD, z_load="60 pF"), "'20+15j'"),
        (lambda: sfg.transducer_gain(PAD, gamma_load=50), "z_load="),
        (lambda: sfg.load_circuit(FET), "sfg.read_touchstone"),
        (lambda: sfg.read_touchstone(ROOT / "examples/balanced_amplifier.toml"), "load_circuit"),
        (lambda: sfg.mason(sfg.cascade(PAD), "a1", "b2"), "circuit.graph()"),
    ],
)
def test_a_slip_gets_its_remedy(slip, advice):
    with pytest.raises(sfg.SfgError, match=re.escape(advice)):
        slip()
