"""``sfg check``: many files, one table."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated

import typer

from sfg.analysis.checks.causality import Undecided, check_causal, in_a_word
from sfg.analysis.checks.properties import CHECKS, Verdict
from sfg.basics.arrays import Reals
from sfg.basics.errors import SfgError, SfgWarning, one_of, without_warnings
from sfg.basics.resources import progress_bar
from sfg.basics.text import printable, table
from sfg.circuit import Circuit
from sfg.circuit.adapt import as_network
from sfg.cli.arguments import (
    At,
    Json,
    Read,
    Sweep,
    chosen_frequencies,
    is_circuit_file,
    opened,
    opened_set,
    reader_options,
    tolerance,
)
from sfg.cli.messages import in_shell_words
from sfg.cli.output import as_json
from sfg.cli.status import FAILED, NOT_DONE, SUCCESS
from sfg.network import Network
from sfg.network.noise.emission import MEASURED_TOLERANCE
from sfg.touchstone import is_data_name

_NAMES = (*CHECKS, "causal")


@dataclass
class _Result:
    """What was found in one network. An unreadable one has an error, and no ports or verdicts.

    ``member`` counts from 0 in a file that holds several networks.
    """

    file: Path
    member: int | None = None
    variables: dict[str, float | str] = field(default_factory=dict)
    error: str | None = None
    warnings: list[str] = field(default_factory=list)
    ports: int | None = None
    verdicts: dict[str, Verdict] = field(default_factory=dict)

    @property
    def title(self) -> str:
        if self.member is None:
            return printable(str(self.file))
        values = [
            f"{name}={value}" if isinstance(value, str) else f"{name}={value:g}"
            for name, value in self.variables.items()
        ]
        return printable(f"{self.file} [{', '.join(values) or self.member}]")

    def meets(self, required: list[str]) -> bool:
        return self.error is None and all(_holds(self.verdicts[name]) for name in required)


def _holds(verdict: Verdict) -> bool | None:
    return None if isinstance(verdict, Undecided) else bool(verdict)


def check(
    paths: Annotated[
        list[Path],
        typer.Argument(metavar="FILE...", help="Files, or folders to search for data files."),
    ],
    require: Annotated[
        str,
        typer.Option(
            metavar="CHECKS", help="Exit with 1 unless these hold, as in passive,reciprocal."
        ),
    ] = "",
    tol: Annotated[
        str, typer.Option(metavar="<float>", help="The tolerance; the default suits measured data.")
    ] = str(MEASURED_TOLERANCE),
    at: At = None,
    sweep: Sweep = None,
    read: Read = None,
    json: Json = False,
) -> int:
    """Say whether each file is passive, reciprocal, lossless, matched and causal."""
    required = require.lower().replace(",", " ").split()
    for name in required:
        one_of("--require", name, _NAMES)
    limit = tolerance(tol)
    reader_options(read)  # a mistake in --read is one error, not one for each file
    files = [file for path in paths for file in _files_in(path)]
    f = chosen_frequencies(at, sweep)

    is_batch = len(files) > 1
    shows_bar = is_batch and sys.stderr.isatty()
    shows_names = is_batch and not shows_bar and not json
    results = []
    with progress_bar("checking", len(files), shows_bar) as advance:
        for k, file in enumerate(files, start=1):
            results += _checked(file, f, read, limit)
            advance(1)
            if shows_names:
                print(f"[{k}/{len(files)}] {printable(str(file))}", file=sys.stderr)

    if json:
        records = [_record(result, required) for result in results]
        print(as_json({"tolerance": limit, "required": required, "files": records}))
    is_alone = len(results) == 1
    if is_alone and results[0].error:
        print(f"error: {results[0].error}", file=sys.stderr)
        return NOT_DONE
    if not json:
        for result in results:
            _print_details(result, required, is_alone)
        _print_summary(results, limit, required)
    return SUCCESS if all(result.meets(required) for result in results) else FAILED


def _files_in(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    found = []
    for file in path.rglob("*"):
        is_hidden = any(part.startswith(".") for part in file.relative_to(path).parts)
        if is_data_name(file.name) and not is_hidden and file.is_file():
            found.append(file)
    if not found:
        raise SfgError(
            f"{path}: it holds no .sNp, .ts, .csv, .mdf or .cti file; name the files themselves"
        )
    return sorted(found)


def _members(file: Path, read: list[str] | None) -> Sequence[Network | Circuit]:
    """What a file holds. Each member gets a row of its own."""
    return [opened(file, read)] if is_circuit_file(file) else opened_set(file, read)


def _checked(file: Path, f: Reals | None, read: list[str] | None, tol: float) -> list[_Result]:
    members: Sequence[Network | Circuit] = []
    with _recorded(_Result(file)) as reading:
        members = _members(file, read)
    if reading.error:
        return [reading]
    results = []
    for number, member in enumerate(members):
        with _recorded(_Result(file, warnings=list(reading.warnings))) as result:
            if len(members) > 1:
                result.member = number
            if isinstance(member, Network):
                result.variables = dict(member.variables)
            network = as_network(member, f)
            result.verdicts = {name: judge(network, tol=tol) for name, judge in CHECKS.items()}
            # A flat model is solved at 0 Hz alone, and only the model shows that this is enough.
            is_one_point = f is None and len(network.f) == 1
            with without_warnings():  # a sweep that cannot tell is no fault of the file
                causal = check_causal(member if is_one_point else network, tol=tol)
            result.verdicts["causal"] = causal
            result.ports = network.nports
        results.append(result)
    return results


@contextmanager
def _recorded(result: _Result) -> Iterator[_Result]:
    """Within this, the library's warnings and its refusal go into the result."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", SfgWarning)
        try:
            yield result
        except SfgError as cause:
            result.error = in_shell_words(cause)
    remarks = [in_shell_words(remark.message) for remark in caught]
    result.warnings = list(dict.fromkeys([*result.warnings, *remarks]))


def _record(result: _Result, required: list[str]) -> dict[str, object]:
    return {
        "file": str(result.file),
        "member": result.member,
        "variables": result.variables,
        "ok": result.meets(required),
        "error": result.error,
        "warnings": result.warnings,
        "ports": result.ports,
        "checks": {name: _verdict_record(verdict) for name, verdict in result.verdicts.items()},
    }


def _verdict_record(verdict: Verdict) -> dict[str, object]:
    return {
        "holds": _holds(verdict),
        "check": verdict.check,
        "worst": verdict.worst,
        "frequency": verdict.frequency,
        "ports": verdict.ports,
        "tol": verdict.tol,
        "reason": verdict.reason,
        "note": verdict.note,
    }


def _print_details(result: _Result, required: list[str], is_alone: bool) -> None:
    """A lone file gets every verdict in words; one of many gets only those that fail it."""
    for remark in result.warnings:
        print(f"warning: {remark}", file=sys.stderr)
    if result.error:
        print(f"error: {result.error}", file=sys.stderr)
    for name, verdict in result.verdicts.items():
        if is_alone:
            print(verdict)
        elif name in required and not _holds(verdict):
            print(f"{result.title}: {verdict}")


def _print_summary(results: list[_Result], tol: float, required: list[str]) -> None:
    statuses = [_status(result, required) for result in results]
    counts = f"{len(results)} checked, {statuses.count('unreadable')} unreadable"
    if required:
        counts += f", {statuses.count('FAILS')} not {' and '.join(required)}"
    if "UNDECIDED" in statuses:
        counts += f", {statuses.count('UNDECIDED')} undecided"
    print(f"\ntolerance {tol:g}; {counts}")
    rows = [_row(result, status) for result, status in zip(results, statuses, strict=True)]
    print(table(["file", "status", "ports", *_NAMES], rows, left=2))


def _status(result: _Result, required: list[str]) -> str:
    if result.error:
        return "unreadable"
    if any(_holds(result.verdicts[name]) is False for name in required):
        return "FAILS"
    if not result.meets(required):
        return "UNDECIDED"
    if result.verdicts["passive"].note:
        return "S12, S22 unmeasured"
    return "warnings" if result.warnings else "ok"


def _row(result: _Result, status: str) -> list[object]:
    if result.error:
        return [result.title, status, "-", *("-" for _ in _NAMES)]
    return [result.title, status, result.ports, *map(in_a_word, result.verdicts.values())]
