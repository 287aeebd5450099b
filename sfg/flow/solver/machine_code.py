"""The kernel as a function to call. It is compiled for this processor once, and kept on disk."""

from __future__ import annotations

import contextlib
import ctypes
import os
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import llvmlite
from llvmlite import binding as llvm

from sfg.basics.errors import SfgError
from sfg.basics.storage import write_atomically

_NAME = "sfg_run_tiles"
_HERE = Path(__file__).parent
# The kernel is compiled anew if one of these changes.
_SOURCES = ("kernel.py", "lanes.py", "plan.py", "machine_code.py", "../graph.py")
_CHECKSUM_BYTES = 4


def load() -> Callable[[bytes], None]:
    """It takes a packed `KernelCall`, and lets other threads run meanwhile."""
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    cpu, features = llvm.get_host_cpu_name(), _host_features()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    machine = target.create_target_machine(cpu=cpu, features=features, opt=2, jit=True)
    compiled = _cached(f"{machine.triple} {cpu} {features}", lambda: _compile(machine))

    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)
    engine.add_object_file(llvm.ObjectFileRef.from_data(compiled))
    engine.finalize_object()
    kind = ctypes.CFUNCTYPE(None, ctypes.c_char_p)
    function: Any = kind(engine.get_function_address(_NAME))
    function.owner = engine  # the code lasts as long as its engine does
    return function  # type: ignore[no-any-return]


def _host_features() -> str:
    try:
        return str(llvm.get_host_cpu_features().flatten())
    except RuntimeError:  # LLVM cannot tell them on every system
        return ""


def _compile(machine: Any) -> bytes:
    from sfg.flow.solver.kernel import kernel_text

    module = llvm.parse_assembly(kernel_text(_NAME))
    module.triple, module.data_layout = machine.triple, str(machine.target_data)
    # The instructions are vectors already. All they need is to have their variables in registers.
    passes = llvm.create_new_module_pass_manager()
    passes.add_sroa_pass()
    passes.add_simplify_cfg_pass()
    passes.run(module, llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options()))
    return bytes(machine.emit_object(module))


def _cached(processor: str, make: Callable[[], bytes]) -> bytes:
    """A file is a checksum, all that its code was made from, and the code."""
    try:
        sources = b"".join((_HERE / name).read_bytes() for name in _SOURCES)
    except OSError:  # the package is in an archive, or has no source files
        return make()
    recipe = f"{llvmlite.__version__} {processor}".encode() + sources
    files = [folder / f"kernel-{_checksum(recipe).hex()}.bin" for folder in _folders()]
    for file in files:
        with contextlib.suppress(OSError):
            stored = file.read_bytes()
            checksum, content = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
            if checksum == _checksum(content) and content.startswith(recipe):
                return content.removeprefix(recipe)
    compiled = make()
    for file in files:
        with contextlib.suppress(OSError, SfgError):
            file.parent.mkdir(parents=True, exist_ok=True)
            write_atomically(file, _checksum(recipe + compiled) + recipe + compiled)
            break
    return compiled


def _folders() -> Iterator[Path]:
    """Beside Python's own compiled files; or, where that is read-only, in the user's cache."""
    yield _HERE / "__pycache__"
    with contextlib.suppress(RuntimeError):  # a user may have no home
        yield Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "sfg"


def _checksum(content: bytes) -> bytes:
    return zlib.crc32(content).to_bytes(_CHECKSUM_BYTES)
