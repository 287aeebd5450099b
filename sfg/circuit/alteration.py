"""Whether a user's block comes out the same when it is made anew from its fields."""

from __future__ import annotations

import dataclasses
import numbers
from collections.abc import Collection, Mapping
from functools import cached_property

import numpy as np

from sfg.basics.errors import SfgError, listing, warn, without_warnings
from sfg.circuit.arguments import Checked, is_from_library, rebuilt, state_of
from sfg.network import Network

# Normalising a value a second time may change it by this share.
_ROUNDING = 1e-12
# Values are followed no deeper, as one may hold itself.
_DEEPEST = 12


def warn_unless_rebuilt_alike(block: Checked, varied: Collection[str]) -> None:
    """Varying a block makes it anew from its fields, which a constructor of its own may alter."""
    if is_from_library(block):
        return
    name = type(block).__name__
    try:
        with without_warnings():
            twin = rebuilt(block, {})
    except (TypeError, ValueError) as error:
        raise SfgError(f"a {name} cannot be made anew from its fields ({error})") from None
    altered = [key for key in _altered(block, twin, depth=0) if key not in varied]
    if altered:
        warn(
            f"making a {name} anew from its fields alters {listing(altered)}, so varying it does "
            "too; make each argument a field, and convert units in scattering"
        )


def _altered(original: object, twin: object, depth: int) -> list[str]:
    """The names of the attributes that the twin has otherwise, or has lost."""
    own, anew = state_of(original), state_of(twin)
    altered = []
    for name, value in own.items():
        if _is_bookkeeping(original, name) or _is_private_cache(name, anew):
            continue
        if name not in anew or _differ(value, anew[name], depth + 1):
            altered.append(name)
    return altered


def _is_bookkeeping(holder: object, name: str) -> bool:
    field = getattr(holder, "__dataclass_fields__", {}).get(name)
    if field is not None:
        return not (field.init or field.compare)
    is_kept_circuit = name == "_built"  # of a composite
    return is_kept_circuit or isinstance(getattr(type(holder), name, None), cached_property)


def _is_private_cache(name: str, as_made: dict[str, object]) -> bool:
    """A private attribute that the constructor leaves unset, or sets to an empty dict."""
    first = as_made.get(name, {})
    return name.startswith("_") and isinstance(first, dict) and not first


def _differ(one: object, other: object, depth: int) -> bool:
    """Values of an unknown kind, such as functions, may differ just by being new objects."""
    if one is other or depth > _DEEPEST:
        return False
    if isinstance(one, numbers.Number | np.ndarray):
        return _numbers_differ(np.asarray(one), other)
    if type(one) is not type(other):
        return True
    if isinstance(one, str):
        return one != other
    if dataclasses.is_dataclass(one) and not isinstance(one, Network):
        return bool(_altered(one, other, depth))
    ones, others = _members(one), _members(other)
    if len(ones) != len(others):
        return True
    return any(_differ(a, b, depth + 1) for a, b in zip(ones, others, strict=True))


def _numbers_differ(one: np.ndarray, other: object) -> bool:
    if not isinstance(other, numbers.Number | np.ndarray):
        return True
    twin = np.asarray(other)
    if one.shape != twin.shape:
        return True
    if one.dtype.kind not in "fc" or twin.dtype.kind not in "fc":
        return not np.array_equal(one, twin)
    return not np.allclose(one, twin, rtol=_ROUNDING, atol=0, equal_nan=True)


def _members(value: object) -> list[object]:
    if isinstance(value, Network):
        return [value.f, value.s, value.z0]
    if isinstance(value, Mapping):
        return list(value.items())
    if isinstance(value, list | tuple):
        return list(value)
    netlist = getattr(value, "netlist", None)  # a circuit, whose class is built on this module
    return [] if netlist is None else [netlist]
