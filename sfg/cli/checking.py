"""``sfg check``: many files, one table."""

from __future__ import annotations

import sys
import warnings
from pathlib import Path
from typing import Annotated, Any

import typer

from sfg.analysis.checks.properties import CHECKS, Verdict
from sfg.basics.errors import SfgError, SfgWarning, one_of
from sfg.basics.quantities import Range
from sfg.basics.resources import progress_bar
from sfg.basics.text import printable, table
from sfg.circuit.adapt import as_network
from sfg.cli.arguments import At, Json, Read, Sweep, chosen_frequencies, opened, reader_options
from sfg.cli.output import as_json, in_shell_words
from sfg.network.emission import MEASURED_TOLERANCE
from sfg.touchstone.header import is_data_name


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
        float, typer.Option(help="The tolerance; the default suits measured data.")
    ] = MEASURED_TOLERANCE,
    at: At = None,
    sweep: Sweep = None,
    read: Read = None,
    json: Json = False,
) -> int:
    """Say whether each file is passive, reciprocal, lossless and matched."""
    required = require.lower().replace(",", " ").split()
    for name in required:
        one_of("--require", name, CHECKS)
    Range("", 0).check("--tol", tol)
    reader_options(read)
    files, f = [file for path in paths for file in _files_in(path)], chosen_frequencies(at, sweep)
    results = []
    with progress_bar("checking", len(files), len(files) > 1 and sys.stderr.isatty()) as advance:
        for k, file in enumerate(files, start=1):
            results.append(_checked(file, f, read, tol, required))
            advance(1)
            if len(files) > 1 and not sys.stderr.isatty() and not json:
                print(f"[{k}/{len(files)}] {printable(str(file))}", file=sys.stderr)
    if json:
        for result in results:
            result["checks"] = {
                name: {"holds": bool(v), **vars(v)} for name, v in result["checks"].items()
            }
        print(as_json({"tolerance": tol, "required": required, "files": results}))
    elif len(results) > 1 or not results[0]["error"]:
        _print_results(results, tol, required)
    if len(results) == 1 and results[0]["error"]:
        print(f"error: {results[0]['error']}", file=sys.stderr)
        return 2
    return int(not all(result["ok"] for result in results))


def _files_in(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    found = sorted(
        file
        for file in path.rglob("*")
        if is_data_name(file.name)
        and not any(part.startswith(".") for part in file.relative_to(path).parts)
        and file.is_file()
    )
    if not found:
        raise SfgError(f"{path}: it holds no .sNp, .ts or .csv file; name the files themselves")
    return found


def _checked(
    file: Path, f: Any, read: list[str] | None, tol: float, required: list[str]
) -> dict[str, Any]:
    verdicts: dict[str, Verdict] = {}
    ports = error = None
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", SfgWarning)
        try:
            network = as_network(opened(file, read), f)
            ports, verdicts = (
                network.nports,
                {name: judge(network, tol=tol) for name, judge in CHECKS.items()},
            )
        except SfgError as cause:
            error = in_shell_words(cause)
    remarks = list(dict.fromkeys(in_shell_words(remark.message) for remark in caught))
    ok = error is None and all(verdicts[name] for name in required)
    return {
        "file": str(file),
        "ok": ok,
        "error": error,
        "warnings": remarks,
        "ports": ports,
        "checks": verdicts,
    }


def _print_results(results: list[dict[str, Any]], tol: float, required: list[str]) -> None:
    rows = []
    for result in results:
        verdicts, name = result["checks"], printable(result["file"])
        for remark in result["warnings"]:
            print(f"warning: {remark}", file=sys.stderr)
        if result["error"]:
            print(f"error: {result['error']}", file=sys.stderr)
            rows.append([name, "unreadable", *"-" * (1 + len(CHECKS))])
            continue
        for kind, verdict in verdicts.items():
            if len(results) == 1 or (kind in required and not verdict):
                print(verdict if len(results) == 1 else f"{name}: {verdict}")
        status = (
            "FAILS"
            if not result["ok"]
            else "S12, S22 unmeasured"
            if verdicts["passive"].note
            else "warnings"
            if result["warnings"]
            else "ok"
        )
        rows.append(
            [name, status, result["ports"], *("yes" if v else "no" for v in verdicts.values())]
        )
    unreadable, failed = (sum(row[1] == word for row in rows) for word in ("unreadable", "FAILS"))
    print(
        f"\ntolerance {tol:g}; {len(rows)} checked, {unreadable} unreadable"
        + f", {failed} not {' and '.join(required)}" * bool(required)
    )
    print(table(["file", "status", "ports", *CHECKS], rows, left=2))
