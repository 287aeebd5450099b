"""A network's variables as comments, one ``name = value`` to a line, as HFSS lists a design's.

Only the list that this library writes is read back. Other programs' values have units and formulas.
"""

from __future__ import annotations

import json
import math
import re
from collections.abc import Iterator, Mapping

from sfg.touchstone.text.source import Line

_TITLE = "Variables of the network:"
_PLAIN_NAME = r"[A-Za-z_$][A-Za-z0-9_$.]*"
QUOTED = r'"(?:[^"\\\x00-\x1f]|\\["\\/bfnrt]|\\u[0-9a-fA-F]{4})*"'  # a string of JSON
_NUMBER = r"-?[0-9]+(?:\.[0-9]+)?(?:e[-+]?[0-9]+)?"
_ASSIGNMENT = re.compile(rf'({_PLAIN_NAME}|(?!""){QUOTED}) = (?:({QUOTED})|({_NUMBER}))')


def variable_comments(variables: Mapping[str, float | str]) -> Iterator[str]:
    """Text is in quotes, with JSON's escapes, so that the lines are ASCII and lose nothing."""
    if variables:
        yield _TITLE
    for name, value in variables.items():
        written_name = name if re.fullmatch(_PLAIN_NAME, name) else json.dumps(name)
        # Without the indent, scikit-rf would take a "gamma" for a propagation constant.
        yield f"  {written_name} = {json.dumps(value).removesuffix('.0')}"


def split_off_variables(comments: list[Line]) -> tuple[dict[str, float | str], list[Line]]:
    """The variables, and the other comments."""
    variables: dict[str, float | str] = {}
    others = []
    next_in_list = 0  # the line on which the list may go on
    for line in comments:
        match = _ASSIGNMENT.fullmatch(line.text) if line.number == next_in_list else None
        if match and math.isfinite(float(match[3] or 0)):
            name, text, number = match.groups()
            key = json.loads(name) if name.startswith('"') else name
            variables[key] = json.loads(text) if text else float(number)
        elif line.text != _TITLE:
            others.append(line)
            continue
        next_in_list = line.number + 1
    return variables, others
