"""The real arguments of a circuit's blocks, as "c1.capacitance", and the values they are given."""

from __future__ import annotations

import contextlib
import dataclasses
import math
import numbers
from collections.abc import Iterable, Iterator, Mapping
from typing import TypeAlias, TypeGuard

import numpy as np

from sfg.basics.arrays import Array, Reals
from sfg.basics.errors import SfgError, suggest, warn
from sfg.basics.frequencies import frequencies
from sfg.basics.kinds import ComplexQuantity, Frequencies
from sfg.basics.quantities import Range
from sfg.basics.remarks import unheard
from sfg.circuit import BlockLike, Circuit
from sfg.circuit.adapt import has_measured_data
from sfg.circuit.arguments import rebuilt
from sfg.circuit.band import measured_data, own_frequencies
from sfg.circuit.block import Block
from sfg.circuit.field_rules import annotation_of, rules
from sfg.circuit.held import variable_arguments
from sfg.circuit.layout import flatten
from sfg.circuit.paths import members, part_at
from sfg.circuit.sampling import port_references
from sfg.circuit.termination import Termination
from sfg.network.bridge import SkrfSet
from sfg.network.interpolation import shared_sweep

# The size of a value in each unit that begins to matter at microwave frequencies.
TYPICAL = {"F": 1e-12, "H": 1e-9, "s": 1e-12, "m": 1e-3, "S": 1e-2, "Ω": 10.0}
# A field z0 is multiplied by this, to see whether a reference follows it.
_NUDGE = 1.001

# What has arguments that can be set.
Adjustable: TypeAlias = Block | Termination
# The values that a user lists for a parameter, or the parts for a block's place.
ValuesOrBlocks: TypeAlias = Iterable[ComplexQuantity | BlockLike | None] | SkrfSet


@dataclasses.dataclass(frozen=True)
class Parameter:
    """One real argument of the block at ``path``."""

    path: str
    field: str
    block: Adjustable

    @property
    def name(self) -> str:
        return f"{self.path}.{self.field}"

    @property
    def value(self) -> object:
        return getattr(self.block, self.field)

    @property
    def real_value(self) -> float | None:
        """The value, if it is a finite real number."""
        value = self.value
        if is_number(value) and not value.imag and math.isfinite(value.real):
            return float(value.real)
        return None

    @property
    def range(self) -> Range | None:
        """What the argument may hold; a user's own block need not say."""
        rule = rules(type(self.block)).get(self.field)
        return rule.range if rule else None

    @property
    def unit(self) -> str:
        return self.range.unit if self.range else ""

    def require_real_value(self) -> float:
        value = self.real_value
        if value is None:
            raise SfgError(f"{self.name} is {self.value}; it needs a real value to start from")
        return value

    def warn_if_complex(self, setter: str) -> None:
        """Say that ``setter``, which has only real values to give, drops an imaginary part."""
        value = self.value
        if is_number(value) and value.imag:
            warn(
                f"{self.name} is {value:g}, and {setter} gives it real values, so its "
                "imaginary part is dropped; to keep a reactance, put it in a block of its own"
            )


def is_number(value: object) -> TypeGuard[complex]:
    return isinstance(value, int | float | complex | np.number) and not isinstance(value, bool)


def is_count(kind: type, field: str) -> bool:
    """Whether a user's field is a plain ``int``, which the block may count with."""
    return field not in rules(kind) and annotation_of(kind, field) is int


def find_parameter(circuit: Circuit, name: str) -> Parameter:
    path, _, field = str(name).rpartition(".")
    if not path:
        raise SfgError(
            f'{name!r} is not a parameter; name the block and argument, as in "c1.capacitance"'
        )
    fields = _real_fields(part_at(circuit, path))
    if field not in fields:
        raise SfgError(
            f"{path!r} has no argument {field!r} that can vary; {suggest(field, fields)}"
        )
    return Parameter(path, field, adjustable_at(circuit, path))


def adjustable_at(circuit: Circuit, path: str) -> Adjustable:
    """The block of a parameter that is known to exist."""
    block = part_at(circuit, path)
    assert isinstance(block, Adjustable)
    return block


def every_parameter(circuit: Circuit, prefix: str = "") -> Iterator[Parameter]:
    """Each real argument that is not zero, left out, a count, a reference ``z0`` or a variable."""
    for name, part in members(circuit.netlist).items():
        if isinstance(part, Circuit):
            yield from every_parameter(part, f"{prefix}{name}/")
        elif isinstance(part, Adjustable):
            for field in _real_fields(part):
                parameter = Parameter(prefix + name, field, part)
                if not parameter.real_value or is_count(type(part), field):
                    continue
                if field not in variable_arguments(part) and not _is_reference(parameter):
                    yield parameter


def all_arguments(circuit: Circuit, paths: Iterable[str]) -> dict[str, object]:
    """Every argument of some blocks, as `Circuit.with_values` takes them.

    A trial that is made from the last one sets them all again, since a block may have adjusted
    one argument to suit another.
    """
    values: dict[str, object] = {}
    for path in paths:
        block = adjustable_at(circuit, path)
        given = {field: getattr(block, field) for field in _arguments(block)}
        values |= {
            f"{path}.{field}": x for field, x in {**given, **variable_arguments(block)}.items()
        }
    return values


def require_apart(paths: Iterable[str]) -> None:
    """Refuse to vary a block together with one that is inside it."""
    varied = set(paths)
    for path in sorted(varied):
        names = path.split("/")
        for depth in range(len(names) - 1, 0, -1):
            outer = "/".join(names[:depth])
            if outer in varied:
                raise SfgError(f"{outer!r} is varied both as a whole and in part; choose one")


def listed_values(parameter: Parameter, given: object) -> Array:
    """A parameter's values as numbers; they may be written with units. None leaves it out."""
    values = list(given) if np.iterable(given) and not isinstance(given, str) else None
    if not values:
        raise SfgError(
            f"{parameter.name!r} needs a list of values or a scipy.stats distribution, or a "
            f'range such as "1 to 5 pF", '
            f"not {given!r:.40}"
        )
    if parameter.range is None and all(isinstance(value, numbers.Integral) for value in values):
        return np.array(values)  # a user's block may count with it
    kind = parameter.range.kind if parameter.range else float
    reader = Range(parameter.unit, kind=kind, infinite=True)
    read = [None if value is None else reader.check(parameter.name, value) for value in values]
    all_real = all(isinstance(value, int | float) for value in read)
    return np.array(read, dtype=float if all_real else object)


def common_sweep(
    circuit: Circuit, f: Frequencies | None, versions: Iterable[Mapping[str, object]]
) -> Reals:
    """The frequencies at which to solve every version, each given by the values that it sets.

    If the circuit has none, the versions decide: 0 Hz serves only if all of them are flat.
    """
    if f is not None or circuit.default_sweep is not None or has_measured_data(circuit):
        return circuit.frequencies(f)
    layouts = []
    with unheard():
        for values in versions:
            with contextlib.suppress(SfgError):  # reported if that version is ever solved
                layouts.append(flatten(circuit.with_values(values).netlist))
    grids = {}
    for number, layout in enumerate(layouts, start=1):
        for name, network in measured_data(layout, layout.leaves).items():
            grids[f"{name} (choice {number})"] = network.f
    if grids:
        return frequencies(shared_sweep(grids))
    # Each version is asked, since any that is not flat must raise an error.
    sweeps = [own_frequencies(layout, layout.leaves) for layout in layouts]
    return sweeps[0] if sweeps else circuit.frequencies(None)


def _arguments(part: object) -> list[str]:
    if not isinstance(part, Adjustable) or not dataclasses.is_dataclass(part):
        return []
    return [field.name for field in dataclasses.fields(part) if field.init]


def _real_fields(part: object) -> list[str]:
    """The arguments that can vary smoothly."""
    return [name for name in _arguments(part) if name != "nports" and _is_real(part, name)]


def _is_real(block: object, field: str) -> bool:
    rule = rules(type(block)).get(field)
    if rule:
        return rule.range is not None and rule.range.kind is not int
    value = getattr(block, field)
    if value is None:
        return annotation_of(type(block), field) == float | None
    return is_number(value)


def _is_reference(parameter: Parameter) -> bool:
    """Whether it is a field ``z0`` that the block gives as the reference of a port."""
    block, z0 = parameter.block, parameter.real_value
    if parameter.field != "z0" or z0 is None or not isinstance(block, Block):
        return False
    if type(block).reference_impedances is Block.reference_impedances:
        return True
    # A 50 Ω line equals its reference by chance, so see whether the two move together.
    try:
        with unheard():
            return z0 * _NUDGE in port_references(rebuilt(block, {"z0": z0 * _NUDGE}))
    except SfgError:
        return False
