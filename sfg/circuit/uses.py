"""Where a circuit uses its variables."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, NamedTuple

from sfg.basics.arithmetic import Arithmetic, Term
from sfg.basics.errors import SfgError, suggest
from sfg.basics.quantities import Range
from sfg.circuit.arguments import Checked, is_from_library, with_others
from sfg.circuit.composite import inner_circuit
from sfg.circuit.field_rules import rules
from sfg.circuit.held import blocks_in, variable_arguments, variables_in
from sfg.circuit.paths import outer_paths, part_at
from sfg.circuit.variable import Variable, moved

if TYPE_CHECKING:
    from sfg.circuit.circuit import Circuit


class Use(NamedTuple):
    """An argument of the block at ``path`` that was given as ``held``, which has variables."""

    path: str
    field: str
    block: Checked
    held: object

    @property
    def name(self) -> str:
        return f"{self.path}.{self.field}"

    @property
    def variables(self) -> dict[str, Variable]:
        return {variable.name: variable for variable in variables_in(self.held)}


def uses_in(circuit: Circuit, prefix: str = "") -> Iterator[Use]:
    for name, part in circuit._wiring.possible_holders():  # noqa: SLF001
        if isinstance(part, Checked):
            yield from (
                Use(prefix + name, field, part, x) for field, x in variable_arguments(part).items()
            )
        # The library's composites make no variables of their own.
        inner = None if isinstance(part, Checked) and is_from_library(part) else inner_circuit(part)
        if inner is not None:
            # A block that is one of its arguments is moved through that argument.
            handed_down = set(map(id, blocks_in(part)))
            inside = uses_in(inner, f"{prefix}{name}/")
            yield from (use for use in inside if id(use.block) not in handed_down)


def whole_part(circuit: Circuit, path: str) -> str:
    """The path of the physical part that a block is a piece of."""
    if circuit.is_one_part:
        return ""
    for outer in outer_paths(path):
        whole = part_at(circuit, outer)
        if isinstance(whole, Checked) or getattr(whole, "is_one_part", False):
            return outer
    return path


def range_of(name: str, uses: Iterable[Use]) -> Range | None:
    """That of an argument which is this variable itself, if there is one."""
    for use in uses:
        if isinstance(use.held, Variable) and use.held.name == name:
            rule = rules(type(use.block)).get(use.field)
            if rule and rule.range:
                return rule.range
    return None


def variables_of(uses: Iterable[Use]) -> dict[str, Variable]:
    found: dict[str, Variable] = {}
    for use in uses:
        for variable in variables_in(use.held):
            first = found.setdefault(variable.name, variable)
            if first != variable:
                raise SfgError(
                    f"{use.name} has {variable}, and another block has {first}; "
                    "use one of them for both, or give them two names"
                )
    return found


def arguments_for(circuit: Circuit, values: Mapping[str, object]) -> dict[str, object]:
    """The arguments that change when variables get new values, or stand for other arithmetic."""
    uses = list(uses_in(circuit))
    known = variables_of(uses)
    meanings: dict[str, Term] = {}
    for name, value in values.items():
        if name not in known and (name in circuit.blocks or "/" in name):
            raise SfgError(
                f"{value!r:.40} is not a block to put in place of {name!r}; to set one of its "
                'arguments, name that too, as in "c1.capacitance"'
            )
        if name not in known:
            raise SfgError(f"there is no variable named {name!r}; {suggest(name, known)}")
        allowed = range_of(name, uses) if isinstance(value, str) else None
        unit = allowed.unit if allowed else ""
        meanings[name] = value if isinstance(value, Arithmetic) else moved(known[name], value, unit)
    changed = [use for use in uses if not meanings.keys().isdisjoint(use.variables)]
    return {use.name: with_others(use.held, meanings) for use in changed}
