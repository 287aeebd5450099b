"""The public interface is a promise: lines may be added to its record, and none may go."""

import dataclasses
import inspect
import re
import subprocess
import sys
import typing
from pathlib import Path

import typer

import sfg
from sfg.cli.app import app
from tests.helpers import ROOT, python

RECORD = Path(__file__).with_name("public_interface.txt")


def signature(function):
    found = inspect.signature(function)
    bare = [p.replace(annotation=p.empty) for p in found.parameters.values() if p.name != "self"]
    return str(found.replace(parameters=bare, return_annotation=found.empty))


def returned(function):
    """The library's own classes that a function or a class's fields hand out."""
    waiting = list(getattr(function, "__annotations__", {}).items())
    waiting = [
        kind
        for name, kind in waiting
        if name == "return" or (inspect.isclass(function) and name[0] != "_")
    ]
    for kind in waiting:
        waiting += typing.get_args(kind)
        if inspect.isclass(kind) and kind.__module__.startswith("sfg."):
            waiting += [
                x for base in getattr(kind, "__orig_bases__", ()) for x in typing.get_args(base)
            ]
            yield kind


def interface():
    public = {
        item: f"{module.__name__}.{name}"
        for module in (sfg, sfg.blocks, sfg.antennas, sfg.view)
        for name in module.__all__
        if not inspect.ismodule(item := getattr(module, name))
    }
    waiting = list(public)
    for item in waiting:
        name = public.get(item, item.__name__)
        makers = [item]
        if inspect.isclass(item) and issubclass(item, Exception):
            yield f"{name} < {item.__base__.__name__}"
            continue
        if item in public:
            yield name + signature(item)
        if inspect.isclass(item):
            fields = (
                [x.name for x in dataclasses.fields(item)] if dataclasses.is_dataclass(item) else []
            )
            own = {
                x for base in item.__mro__ if base.__module__.startswith("sfg.") for x in vars(base)
            }
            members = sorted(x for x in {*own, *fields} if x[0] != "_")
            methods = {
                x: m
                for x in members
                if inspect.isroutine(m := getattr(item, x, None)) and callable(m)
            }
            makers += methods.values()
            yield from (f"{name}.{x}{signature(m)}" for x, m in methods.items())
            yield f"{name}: {' '.join(x for x in members if x not in methods)}".rstrip()
        waiting += {kind for maker in makers for kind in returned(maker)} - set(waiting)
    for name, command in typer.main.get_command(app).commands.items():
        yield f"$ sfg {name} " + " ".join(
            x for p in command.params for x in (*p.opts, *p.secondary_opts)
        )


def test_the_public_interface_is_as_recorded():
    assert sorted(interface()) == RECORD.read_text("utf-8").splitlines()


def test_imports_run_down_the_layers():
    done = subprocess.run(
        [Path(sys.executable).with_name("lint-imports"), "--no-cache"],
        cwd=ROOT,
        capture_output=True,
        text=True,
    )
    assert re.search("1 kept, 0 broken", done.stdout), done.stdout


def test_solving_a_small_circuit_loads_only_numpy():
    code = """
    import sys, sfg
    sfg.transducer_gain(sfg.cascade(sfg.blocks.Capacitor(1e-12), sfg.blocks.Isolator()), 1e9)
    print({"numba", "scipy", "skrf", "sympy", "matplotlib", "typer", "rich"} & set(sys.modules))
    """
    assert python(code) == "set()"
