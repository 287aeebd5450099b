"""Where the command starts: what becomes of a failure of the machine, and the exit status."""

from __future__ import annotations

import sys
import traceback
from collections.abc import Sequence
from contextlib import redirect_stderr, redirect_stdout

from sfg.basics.storage import reason
from sfg.cli.status import INTERRUPTED, NOT_DONE
from sfg.cli.streams import Stream


def main(arguments: Sequence[str] | None = None) -> int:
    """Exit with 0 for success, 1 for a check that fails, and 2 if the job was not done."""
    output, errors = Stream(sys.stdout), Stream(sys.stderr)
    errors_are_wanted = sys.stderr is not None
    with redirect_stdout(output), redirect_stderr(errors):
        status = _attempt(arguments)
        output.flush()
        if output.failure and status != NOT_DONE:
            status = _fail(f"cannot write to standard output: {output.failure}")
        errors.flush()
    if errors.failure and errors_are_wanted:  # a warning may have been lost
        return NOT_DONE
    return status


def _attempt(arguments: Sequence[str] | None) -> int:
    try:
        # Imported here, as memory can run out while the libraries load.
        from sfg.cli.app import run

        return run(arguments)
    except KeyboardInterrupt:
        return INTERRUPTED
    except Exception as error:
        cause = _fault_of_the_machine(error)
        if cause is None:  # a bug, which must not pass for a failed check
            traceback.print_exc()
            return NOT_DONE
    # Outside the handler, the failed job's memory has been given back.
    return _fail(cause)


def _fault_of_the_machine(error: Exception) -> str | None:
    if isinstance(error, MemoryError):
        return "out of memory; use fewer frequencies or a smaller circuit"
    if isinstance(error, OSError):
        return f"{error.filename}: {reason(error)}" if error.filename else reason(error)
    if isinstance(error, ImportError):
        while isinstance(error.__cause__, ImportError):  # numpy wraps it in a page of advice
            error = error.__cause__
        return f"cannot load a library: {error}; check the installation and the free memory"
    if isinstance(error, RuntimeError) and "start new thread" in str(error):
        return "cannot start a thread; the machine is out of memory or of processes"
    return None


def _fail(cause: str) -> int:
    print("error:", *cause.split(), file=sys.stderr)
    return NOT_DONE
