"""``sfg check``: many files, one table."""

from __future__ import annotations

import sys
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import typer

from sfg.analysis.checks.properties import CHECKS, Verdict
from sfg.basics.arrays import Reals
from sfg.basics.errors import SfgError, SfgWarning, one_of
from sfg.basics.resources import progress_bar
from sfg.basics.text import printable, table
from sfg.circuit.adapt import as_network
from sfg.cli.arguments import (
    At,
    Json,
    Read,
    Sweep,
    chosen_frequencies,
    opened,
    reader_options,
    tolerance,
)
from sfg.cli.messages import in_shell_words
from sfg.cli.output import as_json
from sfg.cli.status import FAILED, NOT_DONE, SUCCESS
from sfg.network.noise.emission import MEASURED_TOLERANCE
from sfg.touchstone import is_data_name


@dataclass(frozen=True)
class _Result:
    """What was found in one file. An unreadable one has an error, and no ports or verdicts."""

    file: Path
    error: str | None
    warnings: list[str]
    ports: int | None
    verdicts: dict[str, Verdict]

    def meets(self, required: list[str]) -> bool:
        return self.error is None and all(self.verdicts[name] for name in required)


def check(
    paths: Annotated[
        list[Path],
        typer.Argument(
            metavar="FILE...", help="Files, or folders to search for .sNp, .ts and .csv files."
        ),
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
    """Say whether each file is passive, reciprocal, lossless and matched."""
    required = require.lower().replace(",", " ").split()
    for name in required:
        one_of("--require", name, CHECKS)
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
            results.append(_checked(file, f, read, limit))
            advance(1)
            if shows_names:
                print(f"[{k}/{len(files)}] {printable(str(file))}", file=sys.stderr)

    if json:
        records = [_record(result, required) for result in results]
        print(as_json({"tolerance": limit, "required": required, "files": records}))
    if not is_batch and results[0].error:
        print(f"error: {results[0].error}", file=sys.stderr)
        return NOT_DONE
    if not json:
        for result in results:
            _print_details(result, required, is_batch)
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
        raise SfgError(f"{path}: it holds no .sNp, .ts or .csv file; name the files themselves")
    return sorted(found)


def _checked(file: Path, f: Reals | None, read: list[str] | None, tol: float) -> _Result:
    verdicts: dict[str, Verdict] = {}
    ports = error = None
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", SfgWarning)
        try:
            network = as_network(opened(file, read), f)
            verdicts = {name: judge(network, tol=tol) for name, judge in CHECKS.items()}
            ports = network.nports
        except SfgError as cause:
            error = in_shell_words(cause)
    remarks = [in_shell_words(remark.message) for remark in caught]
    return _Result(file, error, list(dict.fromkeys(remarks)), ports, verdicts)


def _record(result: _Result, required: list[str]) -> dict[str, object]:
    return {
        "file": str(result.file),
        "ok": result.meets(required),
        "error": result.error,
        "warnings": result.warnings,
        "ports": result.ports,
        "checks": {name: _verdict_record(verdict) for name, verdict in result.verdicts.items()},
    }


def _verdict_record(verdict: Verdict) -> dict[str, object]:
    return {
        "holds": bool(verdict),
        "check": verdict.check,
        "worst": verdict.worst,
        "frequency": verdict.frequency,
        "ports": verdict.ports,
        "tol": verdict.tol,
        "reason": verdict.reason,
        "note": verdict.note,
    }


def _print_details(result: _Result, required: list[str], is_batch: bool) -> None:
    """A lone file gets every verdict in words; one of many gets only those that fail it."""
    for remark in result.warnings:
        print(f"warning: {remark}", file=sys.stderr)
    if result.error:
        print(f"error: {result.error}", file=sys.stderr)
    for name, verdict in result.verdicts.items():
        if not is_batch:
            print(verdict)
        elif name in required and not verdict:
            print(f"{printable(str(result.file))}: {verdict}")


def _print_summary(results: list[_Result], tol: float, required: list[str]) -> None:
    statuses = [_status(result, required) for result in results]
    counts = f"{len(results)} checked, {statuses.count('unreadable')} unreadable"
    if required:
        counts += f", {statuses.count('FAILS')} not {' and '.join(required)}"
    print(f"\ntolerance {tol:g}; {counts}")
    rows = [_row(result, status) for result, status in zip(results, statuses, strict=True)]
    print(table(["file", "status", "ports", *CHECKS], rows, left=2))


def _status(result: _Result, required: list[str]) -> str:
    if result.error:
        return "unreadable"
    if not result.meets(required):
        return "FAILS"
    if result.verdicts["passive"].note:
        return "S12, S22 unmeasured"
    return "warnings" if result.warnings else "ok"


def _row(result: _Result, status: str) -> list[object]:
    if result.error:
        return [result.file, status, "-", *("-" for _ in CHECKS)]
    answers = ["yes" if verdict else "no" for verdict in result.verdicts.values()]
    return [result.file, status, result.ports, *answers]
