"""Which comments about the references are followed, and which only get a warning."""

from __future__ import annotations

import cmath
from typing import Literal

from sfg.basics.errors import listing
from sfg.touchstone.comments.references import Statement, split_off_statements
from sfg.touchstone.text.source import Line, Source

_SAME_REFERENCE = 1e-4  # relative; a comment may round to four or five digits
_REMEDY = 'pass the references as in options="R 50 75"'

Stated = Literal["nothing", "the default", "one for all", "one for each"]

# The kinds of comment that are followed, by what the option line and the keywords state.
_COUNTING: dict[Stated, set[str]] = {
    "nothing": {"exported", "normalised", "firm", "symbol"},
    "the default": {"exported", "normalised", "firm"},
    "one for all": {"exported"},
    "one for each": set(),
}


def follow_statements(
    source: Source,
    statements: list[Statement],
    references: tuple[complex, ...],
    stated: Stated,
    port_numbers: tuple[int, ...],
) -> tuple[tuple[complex, ...], bool]:
    """The references, and whether the comments gave every one of them.

    ``stated`` is what the option line and the keywords give. A comment that is not followed
    is named in a warning if it disagrees.
    """
    followed: dict[int, complex] = {}
    counting = _counting(statements, stated)
    mentions = [statement for statement in statements if statement.kind == "mention"]
    understood = [statement for statement in statements if statement.kind != "mention"]
    for statement in sorted(understood, key=lambda one: _precedence(one, counting)):
        values = _by_index(statement.values, len(references), port_numbers)
        is_for_all = 0 in statement.values
        is_followed = statement.kind in counting
        new = {k: z for k, z in values.items() if is_followed and k not in followed}
        followed |= new
        quoted, number = f"the comment {statement.line.text[:60]!r}", statement.line.number
        if any(not _same(z, references[k]) for k, z in new.items()):
            waves = ", for power waves" if any(z.imag for z in new.values()) else ""
            source.note(
                f'took the references from {quoted}{waves}; options="R 50" overrules it', number
            )
        # The ports' own statements refine what is said of all of them.
        is_general = is_for_all and followed and statement.kind != "normalised"
        disagrees = any(not _same(z, followed.get(k, references[k])) for k, z in values.items())
        if not values and statement.kind != "not renormalised":
            source.note(f"could not take references from {quoted}; {_REMEDY}", number)
        elif disagrees and not is_general:
            source.note(f"{quoted} gives other references than were taken; {_REMEDY}", number)

    final = tuple(
        z if k not in followed or _same(followed[k], z) else followed[k]
        for k, z in enumerate(references)
    )
    for line, _, impedances in mentions:
        if not all(any(_same(z, taken) for taken in final) for z in impedances.values()):
            quoted = f"the comment {line.text[:60]!r}"
            source.note(f"{quoted} may give other references; if so, {_REMEDY}", line.number)
    is_complete = len(followed) == len(references)
    for statement in statements:
        if statement.kind == "not renormalised" and not is_complete and stated != "one for each":
            taken = listing(dict.fromkeys(f"{z if z.imag else z.real:g}" for z in final))
            source.note(
                "the data is not renormalised, and the ports' impedances are not in the file; "
                f"{taken} Ω was taken. Export it renormalised, or {_REMEDY}",
                statement.line.number,
            )
    return final, is_complete


def _counting(statements: list[Statement], stated: Stated) -> set[str]:
    """The kinds that are followed. The ports' own impedances may be from before normalising."""
    normalised = [one.values[0] for one in statements if one.kind == "normalised"]
    if not normalised:
        return _COUNTING[stated]
    exported = (z for one in statements if one.kind == "exported" for z in one.values.values())
    agree = all(_same(z, normalised[0]) for z in exported)
    return _COUNTING[stated] & ({"normalised", "exported"} if agree else {"normalised"})


def _precedence(statement: Statement, counting: set[str]) -> tuple[bool, bool, bool]:
    """What an instrument wrote comes first, and what is said of one port before all of them."""
    return statement.kind not in counting, statement.kind != "exported", 0 in statement.values


def contradicting(comments: list[Line], references: list[complex]) -> list[Line]:
    """The comments that would be followed against these references in an option line."""
    found = []
    for statement in split_off_statements(comments, len(references))[0]:
        values = _by_index(statement.values, len(references), ())
        differs = any(not _same(z, references[k]) for k, z in values.items())
        if differs and statement.kind == "exported":
            found.append(statement.line)
    return found


def _by_index(
    values: dict[int, complex], ports: int, port_numbers: tuple[int, ...]
) -> dict[int, complex]:
    """The values by the index of their port. A comment may use the analyser's port numbers."""
    if 0 in values:
        return dict.fromkeys(range(ports), values[0])
    if not port_numbers and len(values) == ports and max(values) > ports:
        port_numbers = tuple(values)
    if not set(values) & set(port_numbers):
        port_numbers = tuple(range(1, ports + 1))
    return {k: values[number] for k, number in enumerate(port_numbers) if number in values}


def _same(one: complex, other: complex) -> bool:
    return cmath.isclose(one, other, rel_tol=_SAME_REFERENCE)
