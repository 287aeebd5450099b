"""Naming a block's arguments, as "c1.capacitance", and evaluating a circuit with them changed."""

import dataclasses
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from sfg.arrays import Complexes, Indices
from sfg.blocks import Line, Stub
from sfg.circuit import Circuit
from sfg.circuit.adapt import as_network
from sfg.circuit.block import Model, reference_array, sample
from sfg.circuit.circuit import opened
from sfg.circuit.quantities import Batch, Checked, rules
from sfg.circuit.sweep import Sweep
from sfg.circuit.wiring import Layout, Leaf, Termination, Wiring, inner_wiring, port_name
from sfg.errors import SfgError, suggest
from sfg.network import Network


@dataclasses.dataclass(frozen=True)
class Parameter:
    """One real argument of the block at ``path``."""

    path: str
    field: str
    block: Any

    @property
    def value(self) -> Any:
        return getattr(self.block, self.field)

    @property
    def unit(self) -> str:
        rule = rules(type(self.block)).get(self.field)
        return rule.range.unit if rule and rule.range else ""


@dataclasses.dataclass(frozen=True, eq=False)
class _Trials(Model):
    """A leaf whose matrices, one for each trial, have been worked out already."""

    s: Complexes
    z0: tuple[Any, ...]

    @property
    def nports(self) -> int:
        return len(self.z0)

    def scattering(self, f: Any) -> Any:
        return self.s


def _members(wiring: Wiring) -> dict[str, Any]:
    return wiring.parts | {port_name(port): load for port, load in wiring.ends.items()}


def part_at(circuit: Circuit, path: str) -> Any:
    part: Any = circuit
    for name in path.split("/"):
        wiring = inner_wiring(part)
        found = wiring.parts.get(name) if wiring else None
        members = {} if found is not None or wiring is None else _members(wiring)
        if found is None and name not in members:
            raise SfgError(f"there is no block named {name!r}; {suggest(name, members)}")
        part = members[name] if found is None else found
    return part


def _real_fields(block: Any) -> list[str]:
    """The arguments that can vary smoothly. A reference impedance cannot."""
    if not dataclasses.is_dataclass(block) or not isinstance(block, Checked):
        return []
    known = rules(type(block))
    fields = []
    for name in (field.name for field in dataclasses.fields(block)):
        rule = known.get(name)
        is_real = (
            rule.range and rule.range.kind is not int
            if rule
            else type(getattr(block, name)) in (int, float)
        )
        if is_real and name != "nports" and (name != "z0" or isinstance(block, Line | Stub)):
            fields.append(name)
    return fields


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


def every_parameter(wiring: Wiring, prefix: str = "") -> Iterator[Parameter]:
    """Each real argument that is neither zero nor left out."""
    for name, part in _members(wiring).items():
        if isinstance(part, Circuit):
            yield from every_parameter(part._wiring, f"{prefix}{name}/")
        for field in _real_fields(part):
            value = getattr(part, field)
            if type(value) in (int, float) and 0 < abs(value) < np.inf:
                yield Parameter(prefix + name, field, part)


def varied_leaves(
    sweep: Sweep, path: str, block: Any, values: Mapping[str, Any]
) -> dict[int, Leaf]:
    """The leaves of one block when each of some arguments has a value for every trial."""
    try:
        if getattr(block, "_pure", True):
            batch = dataclasses.replace(
                block, **{name: Batch(some) for name, some in values.items()}
            )
            return _leaves_of(sweep.layout, path, batch)
        trials = [dict(zip(values, row, strict=True)) for row in zip(*values.values(), strict=True)]
        models = [dataclasses.replace(block, **trial) for trial in trials]
    except SfgError as error:
        raise SfgError(f"varying {path!r}: {error}") from None
    k = sweep.layout.index[path]
    s = np.concatenate(np.broadcast_arrays(*(sample(model, sweep.f, path).s for model in models)))
    return {k: _Trials(s, sweep.samples[k].z0)}


def alternatives(sweep: Sweep, path: str, choices: Sequence[Any]) -> Complexes:
    """The matrices of blocks that may stand in for a leaf, against that leaf's references."""
    if path not in sweep.layout.index:
        raise SfgError(f"{path!r} is made of other blocks; give it a Network in the circuit first")
    z0 = reference_array(sweep.samples[sweep.layout.index[path]].z0, len(sweep.f))
    networks: list[Network] = [as_network(choice, sweep.f) for choice in choices]
    for network in networks:
        if network.nports != z0.shape[1]:
            raise SfgError(
                f"{path!r} has {z0.shape[1]} ports, and a choice for it has {network.nports}"
            )
    return np.stack([network.renormalize(z0, "power").s for network in networks])


def chosen_leaf(sweep: Sweep, path: str, matrices: Complexes, picks: Indices) -> dict[int, Leaf]:
    k = sweep.layout.index[path]
    return {k: _Trials(matrices[picks], sweep.samples[k].z0)}


def with_values(circuit: Circuit, values: Mapping[str, float]) -> Circuit:
    """A copy of the circuit with some parameters set."""
    copy = opened(circuit, "circuit")
    for name, value in values.items():
        parameter = find_parameter(copy, name)
        _put(copy, parameter.path, dataclasses.replace(parameter.block, **{parameter.field: value}))
    return copy


def _put(circuit: Circuit, path: str, part: Any) -> None:
    outer, nested, inner = path.partition("/")
    if nested:
        copy = opened(circuit.blocks[outer], outer)
        _put(copy, inner, part)
        circuit.replace(outer, copy)
    elif isinstance(part, Termination):
        name, _, number = path.rpartition(".")
        circuit._wiring.ends[name, int(number)] = part
    else:
        circuit.replace(path, part)


def _leaves_of(layout: Layout, path: str, block: Any) -> dict[int, Leaf]:
    if inner_wiring(block) is None and block.nports == len(layout.groups[path]):
        return {layout.index[path]: block}
    opened_out = Layout()
    opened_out.add(path, block, ())
    if opened_out.names != [name for name in layout.names if name.startswith(path + "/")] or [
        leaf.nports for leaf in opened_out.leaves
    ] != [len(layout.groups[name]) for name in opened_out.names]:
        raise SfgError("that changes what the block is made of; give the argument a value first")
    return {
        layout.index[name]: leaf
        for name, leaf in zip(opened_out.names, opened_out.leaves, strict=True)
    }
