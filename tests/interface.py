"""The public interface as lines of text, and whether a recorded line still holds.

`python -m tests.interface` prints the lines that the record lacks.
"""

import ast
import contextlib
import dataclasses
import dis
import inspect
import re
import sys
import typing
from pathlib import Path

import typer

import sfg
from sfg.circuit.later_fields import fields_of
from sfg.cli.app import app

RECORD = Path(__file__).with_name("public_interface.txt")
NAMESPACES = (sfg, sfg.blocks, sfg.antennas, sfg.view, sfg.units, sfg.typing)
_BY_POSITION = (inspect.Parameter.POSITIONAL_ONLY, inspect.Parameter.POSITIONAL_OR_KEYWORD)
_PROTOCOLS = ("__bool__", "__len__", "__iter__", "__getitem__", "__float__", "_repr_svg_")
_GATHERING = (inspect.Parameter.VAR_POSITIONAL, inspect.Parameter.VAR_KEYWORD)


def public_names():
    """Every public function, class and type, by its full name."""
    return {
        f"{module.__name__}.{name}": getattr(module, name)
        for module in NAMESPACES
        for name in module.__all__
        if not inspect.ismodule(getattr(module, name))
    }


def members(cls):
    """The public methods and the other public attributes that the library gives a class."""
    own = [base for base in cls.__mro__ if base.__module__.startswith("sfg.")]
    names = {name for base in own for name in vars(base)}
    names |= {name for base in own for name in _set_in_constructor(base)}
    if dataclasses.is_dataclass(cls):
        names |= {field.name for field in fields_of(cls)}
    public = sorted(name for name in names if not name.startswith("_"))
    found = {name: getattr(cls, name, None) for name in public}
    methods = {name: x for name, x in found.items() if inspect.isroutine(x) and callable(x)}
    return methods, [name for name in public if name not in methods]


def _set_in_constructor(cls):
    code = getattr(vars(cls).get("__init__"), "__code__", None)
    steps = dis.get_instructions(code) if code else ()
    return {step.argval for step in steps if step.opname == "STORE_ATTR"}


def choices(function):
    """The values that each parameter may take, if its type lists them."""
    owners = function.__mro__ if inspect.isclass(function) else [function]
    names = {}
    for owner in owners:
        names = vars(sys.modules[owner.__module__]) | names
    found = {}
    for parameter in parameters(function):
        with contextlib.suppress(NameError, TypeError):  # not text, or only for type checkers
            found[parameter.name] = _literals(eval(parameter.annotation, names))
    return {name: values for name, values in found.items() if values}


def _literals(kind):
    if typing.get_origin(kind) is typing.Literal:
        return [str(value) for value in typing.get_args(kind)]
    return [value for inner in typing.get_args(kind) for value in _literals(inner)]


def parameters(function):
    return [p for p in inspect.signature(function).parameters.values() if p.name != "self"]


def commands():
    return {
        name: [flag for p in command.params for flag in (*p.opts, *p.secondary_opts)]
        for name, command in typer.main.get_command(app).commands.items()
    }


def broken(line, names=None):
    """Why a program that relies on this line would no longer run, or None."""
    names = public_names() if names is None else names
    if line.startswith("$ "):
        _, _, command, *flags = line.split()
        offered = commands().get(command, [])
        return _missing(flags, offered) or _moved_arguments(flags, offered)
    path, rest = re.fullmatch(r"([\w.]+)(.*)", line).groups()
    item = _look_up(path, names)
    if item is None:
        return f"{path} is gone"
    if rest.startswith(" < "):
        return _missing([rest[3:]], [base.__name__ for base in item.__mro__])
    if rest.startswith(" takes "):
        _, name, *values = rest.split()
        return _missing(values, choices(item).get(name.rstrip(":"), []))
    if rest.startswith(":"):
        return _missing(rest[1:].split(), members(item)[1])
    return _changed_call(_recorded_parameters(rest), parameters(item)) if rest else None


def _look_up(path, names):
    """A result class may be recorded without its namespace."""
    owner, _, last = path.rpartition(".")
    for prefix in ("", *(f"{module.__name__}." for module in NAMESPACES)):
        if prefix + path in names:
            return names[prefix + path]
        if prefix + owner in names:
            return getattr(names[prefix + owner], last, None)
    return None


def _missing(recorded, offered):
    gone = [name for name in recorded if name not in offered]
    return f"{', '.join(gone)} is gone" if gone else None


def _moved_arguments(recorded, offered):
    before, now = ([x for x in flags if not x.startswith("-")] for flags in (recorded, offered))
    return None if before == now else f"its arguments are {now}"


def _as_code(text):
    """A default such as <factory> or <class 'float'> becomes a name."""
    return re.sub(r"<.*?>", lambda match: re.sub(r"\W", "_", match[0]), text)


def _recorded_parameters(text):
    """Each parameter of a recorded signature, with the text of its default."""
    source = f"def f{_as_code(text)}: ..."
    found, kind = ast.parse(source).body[0].args, inspect.Parameter
    positional = [*found.posonlyargs, *found.args]
    defaults = [None] * (len(positional) - len(found.defaults)) + found.defaults
    kinds = [kind.POSITIONAL_ONLY] * len(found.posonlyargs)
    kinds += [kind.POSITIONAL_OR_KEYWORD] * len(found.args)
    rows = list(zip(positional, kinds, defaults, strict=True))
    keywords = zip(found.kwonlyargs, found.kw_defaults, strict=True)
    rows += [(x, kind.KEYWORD_ONLY, y) for x, y in keywords]
    rows += [(found.vararg, kind.VAR_POSITIONAL, None), (found.kwarg, kind.VAR_KEYWORD, None)]
    return [
        kind(x.arg, how, default=kind.empty if default is None else ast.unparse(default))
        for x, how, default in rows
        if x is not None
    ]


def _changed_call(before, now):
    by_name = {p.name: p for p in now}
    positions = [p.name for p in now if p.kind in _BY_POSITION]
    for place, old in enumerate(before):
        if old.kind in _GATHERING:
            if old.kind not in [p.kind for p in now]:
                return f"{old} is gone"
            continue
        new = by_name.get(old.name)
        lost_its_name = new and new.kind is new.POSITIONAL_ONLY and old.kind is not new.kind
        if new is None or new.kind in _GATHERING or lost_its_name:
            return f"{old.name} is gone"
        if old.kind in _BY_POSITION and positions[place : place + 1] != [old.name]:
            return f"{old.name} has moved"
        if old.default is not old.empty and old.default != _as_code(repr(new.default)):
            return f"the default of {old.name} has changed"
    known = {p.name for p in before}
    gathered = any(p.kind is p.VAR_POSITIONAL for p in before)
    for new in now:
        if new.name in known or new.kind in _GATHERING:
            continue
        if new.default is new.empty or (gathered and new.kind in _BY_POSITION):
            return f"{new.name} is new, and changes what old calls mean"
    return None


def _signature(function):
    bare = [p.replace(annotation=p.empty) for p in parameters(function)]
    return str(inspect.Signature(bare))


def offered_lines():
    for name, item in public_names().items():
        if not inspect.isfunction(item) and not inspect.isclass(item):
            yield name
        elif inspect.isclass(item) and issubclass(item, Exception):
            yield f"{name} < {item.__base__.__name__}"
            yield f"{name}: {' '.join(members(item)[1])}".rstrip()
        else:
            yield from _lines_of(name, item)
    for name, flags in commands().items():
        yield f"$ sfg {name} {' '.join(flags)}"


def _lines_of(name, item):
    if inspect.isfunction(item):
        yield name + _signature(item)
        yield from _choice_lines(name, item)
        return
    # How a result is constructed is no promise: the library makes it.
    is_made_by_users = "\nParameters\n" in inspect.getdoc(item)
    yield name + _signature(item) if is_made_by_users else name
    if is_made_by_users:
        yield from _choice_lines(name, item)
    yield from (f"{name}.{x}" for x in _PROTOCOLS if hasattr(item, x))
    methods, attributes = members(item)
    for method, function in methods.items():
        # What a block has from `Block` is recorded there.
        is_inherited = item is not sfg.Block and issubclass(item, sfg.Block)
        if not (is_inherited and hasattr(sfg.Block, method)):
            yield f"{name}.{method}{_signature(function)}"
            yield from _choice_lines(f"{name}.{method}", function)
    if item is not sfg.Block and issubclass(item, sfg.Block):
        attributes = [x for x in attributes if not hasattr(sfg.Block, x)]
    yield f"{name}: {' '.join(attributes)}".rstrip()


def _choice_lines(name, function):
    for parameter, values in choices(function).items():
        yield f"{name} takes {parameter}: {' '.join(values)}"


def unrecorded_lines():
    recorded = set(RECORD.read_text("utf-8").splitlines())
    for line in offered_lines():
        short = re.sub(r"^sfg(\.antennas|\.view)?\.", "", line)
        is_implied = any(other.startswith(line + "(") for other in recorded)
        if not {line, short} & recorded and not is_implied and not line.endswith(":"):
            yield line


if __name__ == "__main__":
    print(*sorted(unrecorded_lines()), sep="\n")
