"""The parts that are given for one block's place: a lot to draw from, or a kit to pick from."""

from __future__ import annotations

import contextlib
import itertools
from collections.abc import Iterator, Sequence

from sfg.basics.arrays import Reals
from sfg.basics.errors import OscillationError, SfgError, warn
from sfg.basics.text import printable
from sfg.basics.units import quantity_text
from sfg.circuit import Circuit
from sfg.circuit.adapt import as_network
from sfg.circuit.block import Block
from sfg.circuit.circuit import as_part
from sfg.circuit.field_rules import rules
from sfg.circuit.modes import modes_of
from sfg.circuit.netlist import Part
from sfg.circuit.paths import part_at
from sfg.circuit.summary import given_arguments
from sfg.circuit.traced_roles import traced_roles
from sfg.network import Network
from sfg.network.sampling import in_power_waves
from sfg.network.sets import indexed_label, is_set, member_label
from sfg.network.statistics import are_reordered


def lists_parts(given: object) -> bool:
    is_a_list = isinstance(given, Sequence) and any(hasattr(x, "nports") for x in given)
    return is_a_list or is_set(given)


def read_parts(circuit: Circuit, path: str, given: object) -> list[Part]:
    """The parts, each of which the circuit would take in place of the block at ``path``."""
    ports = part_at(circuit, path).nports
    is_a_list = isinstance(given, Sequence) and not isinstance(given, str)
    listed = list(given) if is_a_list or is_set(given) else []  # type: ignore[call-overload]
    if not listed:
        raise SfgError(
            f"give block {path!r} a list of networks or a set from sfg.read_networks, "
            "or name one of its arguments"
        )
    parts = [as_part(choice) for choice in listed]
    for index, part in enumerate(parts):
        if part.nports != ports:
            raise SfgError(
                f"{path!r} has {ports} ports, and a choice for it has {part.nports}: "
                f"{part_label(index, part)}"
            )
    _require_like_modes(path, parts)
    # A batch sees only matrices, so the circuit is asked here whether the ports' roles fit.
    one_of_each_kind = {(*traced_roles(part), *modes_of(part)): part for part in parts}
    for part in one_of_each_kind.values():
        circuit.with_values({path: part})
    _warn_of_reordered_ports(path, part_at(circuit, path), parts)
    return parts


def _warn_of_reordered_ports(path: str, present: object, parts: list[Part]) -> None:
    """No error, since a kit may hold one part both ways round."""
    labels = {_port_names(present): "the block that is there now"}
    for index, part in reversed(list(enumerate(parts))):
        labels[_port_names(part)] = part_label(index, part)
    for names, others in itertools.combinations(labels, 2):
        if are_reordered(names, others):
            warn(
                f"for {path!r}, {labels[names]} has the ports {names!r:.80} and {labels[others]} "
                f"has {others!r:.80}. Each was wired by number, so some are the wrong way round; "
                "reorder their ports with select()"
            )
            return


def _port_names(part: object) -> tuple[str, ...]:
    return (
        part.port_names
        if isinstance(part, Network)
        else tuple(getattr(part, "port_roles", ()) or ())
    )


def _require_like_modes(path: str, parts: list[Part]) -> None:
    """A limit names an entry by its place, which must be the same mode in every part."""
    labels_by_modes = {
        tuple(mode[0] for mode in part.modes): part_label(index, part)
        for index, part in enumerate(parts)
        if isinstance(part, Network)
    }
    if len(labels_by_modes) > 1:
        one, other, *_ = labels_by_modes.values()
        raise SfgError(
            f"for {path!r}, {one} and {other} have ports of different modes; "
            "convert them with mixed_mode() or single_ended()"
        )


def warn_of_moving_references(paths: list[str]) -> None:
    for path in paths:
        warn(
            f"the parts for {path!r} differ in a reference that a port or a matched load takes, so "
            "each was judged against its own; renormalize them, or fix it with expose(..., z0=50)"
        )


def part_label(index: int, part: Part) -> str:
    """Its place in its list, with whatever tells it from the others."""
    if isinstance(part, Network):
        return member_label(index, part)
    if isinstance(part, Circuit):
        words = [part.name] if part.name else []
    else:
        words = [type(part).__name__, *_arguments_text(part)]
    return indexed_label(index, list(map(printable, words)))


def _arguments_text(block: Block) -> Iterator[str]:
    for name, value in given_arguments(block).items():
        rule = rules(type(block)).get(name)
        if isinstance(value, int | float) and rule and rule.range:
            yield f"{name} = {quantity_text(value, rule.range.unit)}"
        elif isinstance(value, int | float | complex | str):
            yield f"{name} = {value!s:.40}"


def network_at(part: Part, f: Reals) -> Network:
    """As a circuit samples it: data goes to power waves before it is interpolated."""
    return as_network(in_power_waves(part) if isinstance(part, Network) else part, f)


@contextlib.contextmanager
def blaming(path: str, index: int, part: Part) -> Iterator[None]:
    """Within this, an error says which of the parts it is about."""
    try:
        yield
    except OscillationError:
        raise
    except SfgError as error:
        raise type(error)(f"for {path!r}, {part_label(index, part)}: {error}") from None
