"""Write sfg/blocks/__init__.pyi and sfg/antennas/__init__.pyi. `make stubs` runs this.

A dataclass has one type for both an argument and the field that holds it. A block's argument may be
text, while its field is a number. So the stubs give each constructor its own, exact signature.
"""

import ast
import builtins
import dataclasses
import inspect
import subprocess
import sys
from pathlib import Path

import sfg
from sfg.units import Range

PACKAGES = (sfg.blocks, sfg.antennas)
GIVEN_AS = {float: "Value", complex: "ComplexValue", int: "Quantity"}
# Fields that take lists or other kinds of network, and hold one kind of value once they are read.
HELD_AS = {
    "Matrix.s": "NDArray[np.complex128]",
    "AnyArray.weights": "NDArray[np.complex128]",
    "AnyArray.coupling": "Network | None",
    "Array.positions": "NDArray[np.float64]",
    "Antenna.measured": "Network | None",
    "WilkinsonTree.weights": "tuple[float, ...] | None",
}
HELD_IMPORTS = {
    "import numpy as np",
    "from numpy.typing import NDArray",
    "from sfg.network import Network",
}
HEADING = "# Written by tools/constructor_stubs.py. Change the blocks, and run `make stubs`.\n"


class Translator(ast.NodeTransformer):
    """Turns a field's annotation into an argument's, and notes the imports that it needs."""

    def __init__(self, module, imports):
        self.module, self.imports = module, imports

    def visit_Subscript(self, node):
        if ast.unparse(node.value) == "Annotated":
            return self.unit_type(node)
        return self.generic_visit(node)

    def visit_Attribute(self, node):
        return self.unit_type(node) or self.generic_visit(node)

    def visit_Name(self, node):
        if hasattr(builtins, node.id):
            return node
        if node.id == "np":
            self.imports.add("import numpy as np")
            return node
        return self.unit_type(node) or self.imported(self.origin(node.id), node.id)

    def unit_type(self, node):
        try:
            annotation = eval(ast.unparse(node), vars(self.module))
        except NameError:  # imported only for type checkers
            return None
        ranges = [x for x in getattr(annotation, "__metadata__", ()) if isinstance(x, Range)]
        return self.imported("sfg.basics.kinds", GIVEN_AS[ranges[-1].kind]) if ranges else None

    def origin(self, name):
        for node in ast.walk(ast.parse(inspect.getsource(self.module))):
            if isinstance(node, ast.ImportFrom) and name in [x.name for x in node.names]:
                return node.module
        return self.module.__name__

    def imported(self, origin, name):
        # Some types share a name with a block.
        is_taken = any(name in package.__all__ for package in PACKAGES)
        alias = f"_{name}" if is_taken else name
        self.imports.add(f"from {origin} import {name}" + (f" as {alias}" if is_taken else ""))
        return ast.Name(alias)


def constructor(block, imports):
    words = ["self"]
    for parameter in inspect.signature(block).parameters.values():
        if parameter.kind is parameter.KEYWORD_ONLY and "*" not in words:
            words.append("*")
        owner = next(x for x in block.__mro__ if parameter.name in inspect.get_annotations(x))
        translator = Translator(sys.modules[owner.__module__], imports)
        annotation = ast.unparse(translator.visit(ast.parse(parameter.annotation)))
        # An inherited default of None is refused where the type does not allow it.
        is_refused = parameter.default is None and "None" not in annotation
        default = "" if parameter.default is parameter.empty or is_refused else " = ..."
        words.append(f"{parameter.name}: {annotation}{default}")
    return f"    def __init__({', '.join(words)}) -> None: ..."


def held_fields(block):
    lineage = [base.__name__ for base in block.__mro__]
    for path, kind in HELD_AS.items():
        owner, name = path.split(".")
        if owner in lineage:
            yield f"    {name}: {kind}"


def has_own_signature(item):
    is_block = inspect.isclass(item) and issubclass(item, sfg.Block)
    return is_block and dataclasses.is_dataclass(item) and not inspect.isabstract(item)


def stub(package):
    items = {name: getattr(package, name) for name in package.__all__}
    imports, classes = HELD_IMPORTS.copy(), []
    for name, item in items.items():
        if not has_own_signature(item):
            imports.add(f"from {item.__module__} import {name}")
            continue
        parent, _, module = item.__module__.rpartition(".")
        imports.add(f"from {parent} import {module}")
        public_bases = [x for x in item.__mro__[1:] if x in items.values() and has_own_signature(x)]
        bases = [f"{module}.{name}", *(base.__name__ for base in public_bases)]
        classes += [f"class {name}({', '.join(bases)}):", *held_fields(item)]
        classes.append(constructor(item, imports))
    text = "\n".join([HEADING, *sorted(imports), f"__all__ = {package.__all__}", *classes])
    for job in (["check", "--fix-only", "--select", "I,F401"], ["format"]):
        command = [sys.executable, "-m", "ruff", *job, "-q", "--stdin-filename", str(path(package))]
        done = subprocess.run(
            command, input=text, capture_output=True, encoding="utf-8", check=True
        )
        text = done.stdout
    return text


def path(package):
    return Path(package.__file__).with_suffix(".pyi")


if __name__ == "__main__":
    for package in PACKAGES:
        path(package).write_text(stub(package), "utf-8")
