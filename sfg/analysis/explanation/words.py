"""The way that a wave takes through a circuit, in its designer's words."""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Container, Mapping, Sequence
from typing import Literal, NamedTuple, cast

from sfg.analysis.explanation.question import Edge, Question
from sfg.basics.text import printable
from sfg.circuit.modes import modes_of
from sfg.circuit.netlist import Part
from sfg.circuit.pairing import ModeConverter
from sfg.circuit.roles import roles_of
from sfg.circuit.sweep import Sweep
from sfg.network.labels import port_label

_LONGEST_NAME = 40
_MOST_NAMES = 5
_MOST_PHRASES = 7


class _Step(NamedTuple):
    verb: Literal["reflected at", "reflected inside", "through", "back through"]
    place: str


def distinct_words(
    question: Question, routes: Mapping[str, Sequence[int]], edges: Sequence[Edge]
) -> dict[str, str]:
    """Each route's words. Where two would read alike, each gets what it does not share."""
    words = {name: route_words(question, route) for name, route in routes.items()}
    owners = question.transfer.topology.cells[:, 0].tolist()
    for text, count in Counter(words.values()).items():
        if count == 1:
            continue
        twins = {name: route for name, route in routes.items() if words[name] == text}
        blocks = {x: [owner_name(question, owners[k]) for k in route] for x, route in twins.items()}
        waves = {
            x: [_short(edges[k][1]) for k in route if "." in edges[k][1]]
            for x, route in twins.items()
        }
        for name, own in (_unshared(blocks) or _unshared(waves) or {}).items():
            words[name] += f", by way of {own}" if own else ""
    return words


def _unshared(places: Mapping[str, Sequence[str]]) -> dict[str, str] | None:
    """For each route, the places that not all of them pass; None if that leaves two alike."""
    shared = set.intersection(*map(set, places.values()))
    own = {
        name: [x for x in dict.fromkeys(some) if x not in shared] for name, some in places.items()
    }
    texts = {name: in_a_row(some) if some else "" for name, some in own.items()}
    return texts if len(set(texts.values())) == len(texts) else None


def route_words(
    question: Question,
    branches: Sequence[int],
    inside: Container[int] = (),
    turning: Container[int] = (),
) -> str:
    """Such as "reflected at lna output, through cable, reflected at filter input".

    The reflections that are ``inside`` are known to come from within their blocks. The branches
    that are ``turning`` reflect, though from one line of a pair to the other.
    """
    steps = [step for k in branches if (step := _step(question, k, k in inside, k in turning))]
    phrases = []
    for verb, run in itertools.groupby(steps, key=lambda step: step.verb):
        places = [step.place for step in run]
        if verb.startswith("reflected"):
            phrases += [f"{verb} {place}" for place in places]
        else:
            phrases.append(f"{verb} {in_a_row(places)}")
    if len(phrases) > _MOST_PHRASES:
        half = _MOST_PHRASES // 2
        phrases[half:-half] = [f"{len(phrases) - 2 * half} more steps"]
    return ", ".join(phrases) or "straight across"


def in_a_row(names: Sequence[str]) -> str:
    if len(names) > _MOST_NAMES:
        return f"{names[0]} … {names[-1]} ({len(names):,} in all)"
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def owner_name(question: Question, matrix: int) -> str:
    """The block, load or joint that a matrix of the question's gains belongs to."""
    outer = matrix - len(question.sweep.gains.matrices)
    if outer >= 0:
        return f"the {question.outer[outer].side or 'terminations'}"
    sweep = question.sweep
    if matrix >= len(sweep.leaves):
        # One of its ports is enough to find it, and an external one is the plainest.
        port = min(sweep.branches.meeting[matrix - len(sweep.leaves)])
        return f"the joint at {_short(_port_name(sweep, port))}"
    name = _short(sweep.layout.names[matrix])
    return f"the load on {name}" if matrix in sweep.layout.faces else name


def matrix_name(sweep: Sweep, matrix: int) -> str:
    """The matrices of the leaves come first, and then those of the joints."""
    layout = sweep.layout
    if matrix in layout.faces:
        return f"load on {layout.names[matrix]}"
    if matrix < len(sweep.leaves):
        return layout.names[matrix]
    meeting = sweep.branches.meeting[matrix - len(sweep.leaves)]
    return "joint " + " + ".join(_port_name(sweep, port) for port in meeting)


def is_reflection(question: Question, branch: int) -> bool:
    outer = branch - len(question.sweep.branches.topology.tails)
    if outer >= 0:
        return question.outer[outer].side is not None
    _, row, column = question.transfer.topology.cells[branch]
    return bool(row == column)


def _step(question: Question, branch: int, is_inside: bool, is_turning: bool) -> _Step | None:
    """None where a wave only crosses a joint, or enters or leaves the circuit."""
    sweep = question.sweep
    matrix, row, column = question.transfer.topology.cells[branch].tolist()
    ports = sweep.leaves[matrix].nports if matrix < len(sweep.leaves) else 0
    if is_turning or is_reflection(question, branch):
        name = owner_name(question, matrix)
        if is_inside:
            return _Step("reflected inside", name)
        if ports > 1:
            name += " " + _side(cast("Part", sweep.leaves[matrix]), row)
        return _Step("reflected at", name)
    if not ports:
        return None
    leaf, name = sweep.leaves[matrix], owner_name(question, matrix)
    if isinstance(leaf, ModeConverter) and min(row, column) < 2 <= max(row, column):
        return _Step("through", f"line {leaf.lines[min(row, column)]}")
    modes = modes_of(leaf)
    if ports == 2 and not modes:
        return _Step("back through" if column else "through", name)
    return _Step("through", f"{name} {port_label(column, modes)}→{port_label(row, modes)}")


def _side(part: Part, port: int) -> str:
    modes = modes_of(part)
    if part.nports > 2 or modes:
        return f"port {port_label(port, modes)}"
    roles = roles_of(part)
    has_role = roles and roles[port] and roles[0] != roles[1]
    return _short(roles[port]) if has_role else ("input", "output")[port]


def _short(name: str) -> str:
    """Both ends of a long name stay, as either may be what tells it from another."""
    line, half = printable(name), _LONGEST_NAME // 2
    return line if len(line) <= _LONGEST_NAME else f"{line[:half]}…{line[-half:]}"


def _port_name(sweep: Sweep, port: int) -> str:
    """``port`` counts through all the leaves' ports; external port n is −n."""
    if port < 0:
        return f"port {-port}"
    layout, leaf = sweep.layout, sweep.owners[port]
    if leaf in layout.faces:
        return "load"
    return f"{layout.names[leaf]}.{port - layout.offsets[leaf] + 1}"
