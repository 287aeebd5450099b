"""Every public name has a docstring that a newcomer can work from. pytest runs its examples."""

import inspect
import re

import pytest

import sfg
from tests.interface import members, parameters, public_names

NAMES = {
    name: item
    for name, item in public_names().items()
    if inspect.isfunction(item) or inspect.isclass(item)
}
CLASSES = {name: item for name, item in NAMES.items() if inspect.isclass(item)}
# An inherited method is checked once, under the first name that has it.
_METHODS = {
    inspect.getdoc(method) or method: (f"{name}.{short}", method)
    for name, cls in reversed(CLASSES.items())
    for short, method in members(cls)[0].items()
}
FUNCTIONS = {name: x for name, x in NAMES.items() if name not in CLASSES} | dict(_METHODS.values())
BLOCKS = {f"sfg.blocks.{name}": getattr(sfg.blocks, name) for name in sfg.blocks.__all__}
_HEADING = re.compile(r"^(\w[\w ]*)\n-{3,}\n", re.M)
_LONGEST_SIGNATURE = 450


def sections(item):
    text = inspect.cleandoc(item.__doc__ or "") if inspect.isclass(item) else inspect.getdoc(item)
    summary, *rest = _HEADING.split(text or "")
    return {"": summary, **dict(zip(rest[::2], rest[1::2], strict=True))}


def described(section):
    """The names that have a type, and words on the line below."""
    entries = re.findall(r"^([\w*, ]+) : .+\n +\S", section, re.M)
    return {name.strip(" *") for entry in entries for name in entry.split(",")}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function(name):
    function = FUNCTIONS[name]
    found, signature = sections(function), inspect.signature(function)
    assert found[""].strip()
    assert described(found.get("Parameters", "")) == {p.name for p in parameters(function)}
    assert signature.return_annotation == "None" or "Returns" in found
    assert ">>>" in found.get("Examples", "")
    assert len(str(signature)) < _LONGEST_SIGNATURE, "use `from __future__ import annotations`"
    assert not re.search(r"\bAny\b", str(signature))


@pytest.mark.parametrize("name", CLASSES)
def test_a_class(name):
    cls = CLASSES[name]
    found = sections(cls)
    assert found[""].strip()
    assert ">>>" in found.get("Examples", "")
    if issubclass(cls, Exception):
        return
    arguments = described(found.get("Parameters", ""))
    is_block = issubclass(cls, sfg.Block) and cls is not sfg.Block
    if arguments or is_block:
        assert arguments == {p.name for p in parameters(cls)}
        assert not re.search(r"\bAny\b", str(inspect.signature(cls)))
    # What every block has is described once, in `Block`.
    shared = {"nports", *members(sfg.Block)[1]} if is_block else set()
    properties = {x for x in members(cls)[1] if "Examples" in _property_text(cls, x)}
    known = arguments | described(found.get("Attributes", "")) | shared | properties
    assert set(members(cls)[1]) - known == set()


def _property_text(cls, name):
    attribute = getattr(cls, name, None)
    return (attribute.__doc__ or "") if inspect.isdatadescriptor(attribute) else ""


@pytest.mark.parametrize("name", BLOCKS)
def test_a_block_has_a_sketch_of_its_ports(name):
    sketch = re.search(r"::\n\n((?: {4}.*\n|\n)+)", sections(BLOCKS[name])[""])
    assert sketch and "1" in sketch[1] and "-" in sketch[1]
