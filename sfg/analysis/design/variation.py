"""The real arguments of a circuit's blocks, as "c1.capacitance", and the values they are given."""

from __future__ import annotations

import contextlib
import dataclasses
import numbers
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from sfg.analysis.remarks import unheard
from sfg.basics.arrays import Array, Reals
from sfg.basics.errors import SfgError, suggest, warn
from sfg.basics.frequencies import frequencies
from sfg.basics.kinds import Frequencies
from sfg.basics.quantities import Range
from sfg.blocks import Line, Stub
from sfg.circuit import Circuit
from sfg.circuit.adapt import has_measured_data
from sfg.circuit.arguments import Checked
from sfg.circuit.band import measured_data, own_frequencies
from sfg.circuit.field_rules import annotation_of, rules
from sfg.circuit.layout import flatten
from sfg.circuit.paths import members, part_at
from sfg.network.interpolation import shared_sweep

# The size of a value in each unit that begins to matter at microwave frequencies.
TYPICAL = {"F": 1e-12, "H": 1e-9, "s": 1e-12, "m": 1e-3, "S": 1e-2, "Ω": 10.0}


@dataclasses.dataclass(frozen=True)
class Parameter:
    """One real argument of the block at ``path``."""

    path: str
    field: str
    block: Any

    @property
    def name(self) -> str:
        return f"{self.path}.{self.field}"

    @property
    def value(self) -> Any:
        return getattr(self.block, self.field)

    @property
    def real_value(self) -> float | None:
        """The value, if it is a finite real number."""
        value = self.value
        if _is_number(value) and not value.imag and np.isfinite(value):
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

    def warn_if_complex(self, setter: str) -> None:
        """Say that ``setter``, which has only real values to give, drops an imaginary part."""
        if _is_number(self.value) and self.value.imag:
            warn(
                f"{self.name} is {self.value:g}, and {setter} gives it real values, so its "
                "imaginary part is dropped; to keep a reactance, put it in a block of its own"
            )


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float | complex | np.number) and not isinstance(value, bool)


def _real_fields(block: Any) -> list[str]:
    """The arguments that can vary smoothly."""
    if not dataclasses.is_dataclass(block) or not isinstance(block, Checked):
        return []
    known = rules(type(block))
    names = []
    for field in dataclasses.fields(block):
        if field.name in known:
            allowed = known[field.name].range
            is_real = allowed is not None and allowed.kind is not int
        elif getattr(block, field.name) is None:
            is_real = annotation_of(type(block), field.name) == float | None
        else:
            is_real = _is_number(getattr(block, field.name))
        if is_real and field.init and field.name != "nports":
            names.append(field.name)
    return names


def find_parameter(circuit: Circuit, name: str) -> Parameter:
    path, _, field = str(name).rpartition(".")
    if not path:
        raise SfgError(
            f'{name!r} is not a parameter; name the block and argument, as in "c1.capacitance"'
        )
    block = part_at(circuit, path)
    fields = _real_fields(block)
    if field not in fields:
        raise SfgError(
            f"{path!r} has no argument {field!r} that can vary; {suggest(field, fields)}"
        )
    return Parameter(path, field, block)


def every_parameter(circuit: Circuit, prefix: str = "") -> Iterator[Parameter]:
    """Each real argument that is not zero, left out, a count, or a block's reference ``z0``."""
    for name, part in members(circuit.netlist).items():
        if isinstance(part, Circuit):
            yield from every_parameter(part, f"{prefix}{name}/")
        for field in _real_fields(part):
            parameter = Parameter(prefix + name, field, part)
            is_reference = field == "z0" and not isinstance(part, Line | Stub)
            is_count = annotation_of(type(part), field) is int
            if parameter.real_value and not (is_reference or is_count):
                yield parameter


def require_apart(paths: Iterable[str]) -> None:
    """Refuse to vary a block together with one that is inside it."""
    varied = set(paths)
    for path in sorted(varied):
        outer = path
        while outer := outer.rpartition("/")[0]:
            if outer in varied:
                raise SfgError(f"{outer!r} is varied both as a whole and in part; choose one")


def listed_values(parameter: Parameter, values: Any) -> Array:
    """A parameter's values as numbers; they may be written with units. None leaves it out."""
    if isinstance(values, str) or not np.iterable(values) or not len(values := list(values)):
        raise SfgError(
            f"{parameter.name!r} needs a list of values or a scipy.stats distribution, "
            f"not {values!r:.40}"
        )
    if parameter.range is None and all(isinstance(value, numbers.Integral) for value in values):
        return np.array(values)  # a user's block may count with it
    kind = parameter.range.kind if parameter.range else float
    reader = Range(parameter.unit, kind=kind, infinite=True)
    read = [None if value is None else reader.check(parameter.name, value) for value in values]
    all_real = all(isinstance(value, int | float) for value in read)
    return np.array(read, dtype=float if all_real else object)


def common_sweep(
    circuit: Circuit, f: Frequencies | None, versions: Iterable[Mapping[str, Any]]
) -> Reals:
    """The frequencies at which to solve every version, each given by the values that it sets.

    If the circuit has none, the versions decide: 0 Hz serves only if all of them are flat.
    """
    if f is not None or circuit.f is not None or has_measured_data(circuit):
        return circuit.frequencies(f)
    flattened = []
    with unheard():
        for values in versions:
            with contextlib.suppress(SfgError):  # reported if that version is ever solved
                layout = flatten(circuit.with_values(values).netlist)
                flattened.append((layout, layout.leaves))
    grids = {
        f"{name} (choice {k})": network.f
        for k, version in enumerate(flattened, start=1)
        for name, network in measured_data(*version).items()
    }
    if grids:
        return frequencies(shared_sweep(grids))
    sweeps = [own_frequencies(*version) for version in flattened]
    return sweeps[0] if sweeps else circuit.frequencies(None)
