"""Output to a stream that is not Unicode keeps its meaning."""

import ast
import io
import json
import os
import shlex
from contextlib import redirect_stderr, redirect_stdout

import pytest
from hypothesis import given
from hypothesis import strategies as st

import sfg
from sfg.basics.spelling import spelled
from sfg.basics.text import table
from sfg.cli import main
from tests.helpers import ROOT, SAMPLES, python

FET = (SAMPLES / "fpd6836p70.s2p").as_posix()
CODE_PAGES = ["cp1252", "cp437", "cp850", "cp932", "ascii"]


def pipe(encoding):
    return io.TextIOWrapper(io.BytesIO(), encoding=encoding, newline="\n", write_through=True)


def written(encoding, action):
    """The bytes that an action sends to standard output and standard error."""
    output, errors = pipe(encoding), pipe(encoding)
    with redirect_stdout(output), redirect_stderr(errors):
        action()
    assert (output.errors, output.encoding) == ("strict", encoding)
    return output.buffer.getvalue(), errors.buffer.getvalue()


def command(encoding, line):
    return written(encoding, lambda: main([FET if x == "FET" else x for x in shlex.split(line)]))


@pytest.mark.parametrize("encoding", CODE_PAGES)
def test_a_command_keeps_its_signs_and_angles(encoding):
    output, _ = command(encoding, "explain FET --source 40 --load 60 --at 10GHz")
    assert b"= 1 - L1 - L2 - L3 + L1" in output
    assert b"3.339@-17.3" in output
    loops = [line for line in output.splitlines() if line.startswith(b"  L") and b"->" in line]
    assert len(loops) == 3
    assert len({line.index(b" -> ") for line in loops}) == 1
    gains, _ = command(encoding, "gain FET --source 40 --load 60")
    assert b"0.477065@101.167" in gains
    assert len(set(map(len, gains.splitlines()))) == 1  # in these code pages, a byte is a column
    assert not set(b"?\\") & set(output + gains)


def test_help_errors_and_warnings(tmp_path):
    assert b"Print Gamma_in, Gamma_out" in command("ascii", "gain --help")[0]
    assert b"Print K and mu" in command("cp1252", "--help")[0]
    assert b"ohm" in command("cp1252", "gain FET --load fifty")[1]
    warning = command("cp1252", f"convert FET '{tmp_path / 'x.csv'}' --z0 75")[1]
    assert b"they are not 50 ohm" in warning


def test_json_keeps_any_name(tmp_path):
    (tmp_path / "x.s1p").write_text("! 入力 Γ −3°\n# GHz S RI\n1 0.5 0\n", encoding="utf-8")
    output, _ = command("cp1252", f"info '{tmp_path / 'x.s1p'}' --json")
    assert json.loads(output)["comments"] == ["入力 Γ −3°"]


@pytest.mark.parametrize("encoding", CODE_PAGES)
def test_printing_a_result(encoding, fet):
    results = [fet, sfg.stability(fet), sfg.conjugate_match(fet, 1e10), [sfg.cascade(fet, fet)]]
    output, _ = written(encoding, lambda: print(*results, f"{fet}", sep="\n"))
    assert b"block1.2 -- block2.1" in output.replace(b"\x97", b"--")
    assert not set(b"?\\") & set(output)


def test_unicode_is_left_alone(fet):
    assert "reference 50 Ω" in written("utf-8", lambda: print(fet))[0].decode()


def test_a_report_keeps_its_symbols(tmp_path):
    written("ascii", lambda: sfg.view.write_report(sfg.Network(1e9, 0.5), tmp_path / "r.html"))
    page = (tmp_path / "r.html").read_text("utf-8")
    assert "reference 50 Ω" in page
    assert "Δ = 1" in page


@given(st.text("üéñ入力фильтр한📡 ab") | st.just("δοκιμή"), st.sampled_from(CODE_PAGES))
def test_a_users_own_text_can_be_recovered(name, encoding):
    shown = spelled(name, pipe(encoding)).encode(encoding).decode(encoding)
    assert ast.literal_eval(f"'{shown}'") == name


def test_wide_names_keep_a_table_aligned():
    with redirect_stdout(pipe("cp932")):
        lines = table(["block", "Γ"], [["入力", 1], ["pad", 22]]).encode("cp932").splitlines()
    assert len(set(map(len, lines))) == 1


def test_every_symbol_in_a_message_has_a_spelling():
    unspelled = set()
    for path in (ROOT / "sfg").rglob("*.py"):
        source = path.read_text("utf-8")
        lines = source.splitlines()
        for node in ast.walk(ast.parse(source)):
            if isinstance(node, ast.Raise | ast.JoinedStr):
                if lines[node.lineno - 1].encode()[node.col_offset :].startswith(b"rf"):
                    continue  # a pattern, which is never printed
                words = spelled(ast.unparse(node), pipe("ascii"))
                if words.count("\\") > ast.unparse(node).count("\\"):
                    unspelled.add(words)
    assert not unspelled


def test_errors_warnings_and_routes_print_in_a_code_page():
    code = """
    import sys, sfg
    sys.stderr = sys.stdout
    active = sfg.Network(1e9, [[2, 0], [1, 0]])
    sfg.power_gains(active)
    try:
        sfg.transducer_gain(active, gamma_load=2)
    except sfg.SfgError as error:
        print(error)
    print(sfg.mason(sfg.terminated_graph(active), "a1", "b2").paths)
    """
    printed = python(code, env=os.environ | {"PYTHONIOENCODING": "cp1252"})
    assert all(words in printed for words in ("|Gamma_in| exceeds", "|Gamma| = 2", "a1 -> b2"))
