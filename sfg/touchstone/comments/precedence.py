"""Which comments about the references are followed, and which only get a warning."""

from __future__ import annotations

import cmath
import re
from itertools import chain
from typing import Literal

from sfg.basics.arrays import Complexes
from sfg.basics.errors import listing
from sfg.touchstone.comments.references import EVERY_PORT, Statement, split_off_statements
from sfg.touchstone.comments.solvers import Remarks
from sfg.touchstone.text.source import Line, Source

_SAME_REFERENCE = 1e-4  # relative; a comment may round to four or five digits
_MOST_SHOWN = 16
_REMEDY = 'pass the references as in options="R 50", with one for all the ports or one for each'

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
    understood = [statement for statement in statements if statement.kind != "mention"]
    followed = _followed(
        source, understood, references, _counting(statements, stated), port_numbers
    )
    final = list(references)
    for k, z in followed.items():
        if not _same(z, references[k]):  # otherwise the comment only has fewer digits
            final[k] = z
    _note_mentions(source, statements, final)
    is_complete = len(followed) == len(references)
    if not is_complete and stated != "one for each":
        _note_if_not_renormalised(source, statements, final)
    return tuple(final), is_complete


def _followed(
    source: Source,
    statements: list[Statement],
    references: tuple[complex, ...],
    counting: set[str],
    port_numbers: tuple[int, ...],
) -> dict[int, complex]:
    """The references that the comments set, by the index of their port. The first word counts."""
    followed: dict[int, complex] = {}
    for statement in sorted(statements, key=lambda one: _precedence(one, counting)):
        values = _by_index(statement.values, len(references), port_numbers)
        quoted, line = _quoted(statement), statement.line.number
        if statement.kind in counting:
            new = {k: z for k, z in values.items() if k not in followed}
            followed |= new
            if any(not _same(z, references[k]) for k, z in new.items()):
                waves = ", for power waves" if any(z.imag for z in new.values()) else ""
                source.note(
                    f'took the references from {quoted}{waves}; options="R 50" overrules it', line
                )
        # The ports' own statements refine what is said of all of them.
        is_general = EVERY_PORT in statement.values and statement.kind != "normalised"
        is_refined = is_general and bool(followed)
        disagrees = any(not _same(z, followed.get(k, references[k])) for k, z in values.items())
        if not values and statement.kind != "not renormalised":
            source.note(f"could not take references from {quoted}; {_REMEDY}", line)
        elif disagrees and not is_refined:
            said = [values.get(k, followed.get(k, z)) for k, z in enumerate(references)]
            remedy = _how_to_follow(said)
            source.note(f"{quoted} gives other references than were taken; {remedy}", line)
    return followed


def _how_to_follow(references: list[complex]) -> str:
    distinct = references if len(set(references)) > 1 else references[:1]
    if any(z.imag for z in distinct) or len(distinct) > _MOST_SHOWN:
        return _REMEDY
    ohms = " ".join(f"{z.real:.12g}" for z in distinct)
    return f'if it is right, pass options="R {ohms}"'


def port_impedances(
    source: Source, remarks: Remarks, statements: list[Statement]
) -> Complexes | None:
    """The references that a field solver gives for each frequency, if the data is against them."""
    if remarks.z0 is None:
        return None
    for line, kind, values in statements:
        # A writer that names the wave definition has put the true references in the comments.
        overrules = kind == "normalised" and not remarks.s_def
        if overrules and (remarks.z0 != values[EVERY_PORT]).any():
            source.note(
                f"the comment {line.text[:60]!r} counts, and not the Port Impedance comments; "
                "options= sets the references",
                line.number,
            )
            return None
        if re.match(r"port\s*impedance[\s!:=]*[0-9]", line.text, re.IGNORECASE):
            source.note("ignored a Port Impedance comment that is not one frequency's", line.number)
    return remarks.z0


def _note_mentions(source: Source, statements: list[Statement], taken: list[complex]) -> None:
    def is_taken(mentioned: complex) -> bool:
        return any(_same(mentioned, z) for z in taken)

    for statement in statements:
        if statement.kind == "mention" and not all(map(is_taken, statement.values.values())):
            source.note(
                f"{_quoted(statement)} may give other references; if so, {_REMEDY}",
                statement.line.number,
            )


def _note_if_not_renormalised(
    source: Source, statements: list[Statement], taken: list[complex]
) -> None:
    for statement in statements:
        if statement.kind == "not renormalised":
            distinct = dict.fromkeys(f"{z if z.imag else z.real:g}" for z in taken)
            source.note(
                "the data is not renormalised, and the ports' impedances are not in the file; "
                f"{listing(distinct)} Ω was taken. Export it renormalised, or {_REMEDY}",
                statement.line.number,
            )


def _quoted(statement: Statement) -> str:
    return f"the comment {statement.line.text[:60]!r}"


def _counting(statements: list[Statement], stated: Stated) -> set[str]:
    """The kinds that are followed. The ports' own impedances may be from before normalising."""
    normalised = [one.values[EVERY_PORT] for one in statements if one.kind == "normalised"]
    if not normalised:
        return _COUNTING[stated]
    exported = [one.values.values() for one in statements if one.kind == "exported"]
    if all(_same(z, normalised[0]) for z in chain.from_iterable(exported)):
        return _COUNTING[stated] & {"normalised", "exported"}
    return _COUNTING[stated] & {"normalised"}


def _precedence(statement: Statement, counting: set[str]) -> tuple[bool, bool, bool]:
    """What an instrument wrote comes first, and what is said of one port before all of them."""
    is_ignored = statement.kind not in counting
    is_in_words = statement.kind != "exported"
    is_for_every_port = EVERY_PORT in statement.values
    return is_ignored, is_in_words, is_for_every_port  # False sorts first


def contradicting(comments: list[Line], references: list[complex]) -> list[Line]:
    """The comments that would be followed against these references in an option line."""
    found = []
    statements, _ = split_off_statements(comments, len(references))
    for statement in statements:
        values = _by_index(statement.values, len(references), ())
        differs = any(not _same(z, references[k]) for k, z in values.items())
        if differs and statement.kind == "exported":
            found.append(statement.line)
    return found


def _by_index(
    values: dict[int, complex], ports: int, port_numbers: tuple[int, ...]
) -> dict[int, complex]:
    """The values by the index of their port. A comment may use the analyser's port numbers."""
    if EVERY_PORT in values:
        return dict.fromkeys(range(ports), values[EVERY_PORT])
    if not port_numbers and len(values) == ports and max(values) > ports:
        port_numbers = tuple(values)
    if values.keys().isdisjoint(port_numbers):
        port_numbers = tuple(range(1, ports + 1))
    return {k: values[number] for k, number in enumerate(port_numbers) if number in values}


def _same(one: complex, other: complex) -> bool:
    return cmath.isclose(one, other, rel_tol=_SAME_REFERENCE)
