"""Varying a user's block warns if, and only if, making it anew would change it."""

from dataclasses import InitVar, dataclass, field
from functools import cached_property

import numpy as np
import pytest

import sfg
from sfg import SfgWarning, blocks
from tests.helpers import near


@dataclass
class Probe(sfg.Block):
    size: float
    extra: object = None
    convert: object = None

    nports = 1

    def __post_init__(self):
        if self.convert:
            self.extra = self.convert(self.extra)

    def scattering(self, f):
        return [[self.size]]


def halved(block):
    return sfg.gamma_in(sfg.cascade(block).with_values({"block1.size": 0.25}), 1e9)


@pytest.mark.parametrize(
    ("extra", "convert"),
    [
        ((90, 30), lambda angles: tuple(np.radians(angles))),
        ({"a": 90}, lambda angles: {"a": np.radians(angles["a"])}),
        ([1], lambda values: [0, *values]),
        (blocks.Attenuator(1), lambda pad: blocks.Attenuator(pad.loss_db + 1)),
        (blocks.Attenuator(1), lambda part: sfg.cascade(blocks.Attenuator(3), part)),
        (sfg.Network(1e9, 0.5), lambda network: sfg.Network(1e9, network.s / 2)),
    ],
)
def test_a_change_inside_a_field_is_reported(extra, convert):
    with pytest.warns(SfgWarning, match="alters extra"):
        halved(Probe(0.5, extra, convert))


@pytest.mark.parametrize(
    ("extra", "convert"),
    [
        (float("nan"), lambda value: value + 1),
        (np.ones(2), lambda weights: weights / np.linalg.norm(weights)),
        (None, lambda _: lambda f: f),
        (None, lambda _: sfg.cascade(blocks.Attenuator(3), sfg.Network(1e9, 0.5))),
    ],
)
def test_a_field_that_comes_out_the_same_is_not(extra, convert):
    near(halved(Probe(0.5, extra, convert)), [0.25])


def test_what_no_field_holds_is_reported():
    @dataclass
    class Seeded(Probe):
        data: InitVar[object] = None

        def __post_init__(self, data):
            self._data = data

    patched = Probe(0.5)
    patched.trim = 0.1
    for block, name in [(Seeded(0.5, data=[1]), "_data"), (patched, "trim")]:
        with pytest.warns(SfgWarning, match=f"alters {name}"):
            halved(block)


def test_caches_are_not():
    @dataclass
    class Cached(Probe):
        calls: int = field(default=0, init=False, compare=False)

        def __post_init__(self):
            self._memo = {}

        @cached_property
        def matrix(self):
            return [[self.size]]

        def scattering(self, f):
            self.calls += 1
            self._last = self._memo[len(f)] = self.matrix
            return self.matrix

    block = Cached(0.5)
    near(sfg.gamma_in(block, 1e9), [0.5])
    near(halved(block), [0.25])


def test_fields_may_have_the_names_of_the_contract_s_methods():
    @dataclass(frozen=True)
    class Pad(sfg.Block):
        loss_matrix: float = 1
        check_arguments: bool = True
        noise_correlation: float = 0.3

        nports = 2

        def scattering(self, f):
            return [[0, 0.1], [0.5, 0]]

    with pytest.warns(SfgWarning, match="noise_correlation is not a method"):
        near(sfg.noise_figure(Pad(), 1e9), [4])


def test_a_composite_s_kept_circuit_is_not():
    @dataclass(frozen=True)
    class Load75(sfg.Composite):
        size: float

        is_repeatable = True

        def check_arguments(self):
            assert self.nports == 1

        def reference_impedances(self):
            return 75

        def circuit(self):
            return sfg.cascade(blocks.Load(z=100 * self.size))

    block = Load75(0.75)
    near(sfg.gamma_in(block, 1e9) + 1, [1])
    near(halved(block), [-0.5])
