"""Dataclasses for the library's own use, which are quick to define and quick to make.

Python compiles each method of a dataclass when its module loads, which would be a third of the
wait for a first solve. These have only ``__init__``, and compare by identity.
"""

from __future__ import annotations

import dataclasses
from typing import TypeVar, dataclass_transform

_Kind = TypeVar("_Kind", bound=type)


@dataclass_transform(eq_default=False, field_specifiers=(dataclasses.field,))
def state(kind: _Kind) -> _Kind:
    """One whose fields may be set."""
    return dataclasses.dataclass(eq=False, repr=False)(kind)  # type: ignore[return-value]


@dataclass_transform(eq_default=False, frozen_default=True, field_specifiers=(dataclasses.field,))
def record(kind: _Kind) -> _Kind:
    """One that is frozen. It is mypy that holds it so."""
    return state(kind)
