"""The library's errors and warnings, reworded for the shell."""

from __future__ import annotations

import json
import re
import shlex

from sfg.basics.text import printable
from sfg.circuit_file.schema import READER_KEYS

# The library's remedies name its arguments; here they must name options.
_SHELL_WORDS = {
    r"(?:or )?read them all with sfg\.read_networks": "or list them with sfg info",
    r"read it with sfg\.load_circuit": "name a data file or a folder",
    r"figures_db=\{'([^']*)': \.\.\.\}": r"--figure \1=DB",
    r"^figures_db has": "--figure has",
    r"^values=False has": "--no-values has",
    r"temperatures=\{'([^']*)': \.\.\.\}": r"--kelvin \1=K",
    r"as in solve\(f\)": "with --sweep, --at or a [sweep] table",
    r"pass version=2": "pass --version 2",
    r'matrix="(\w+)"': r"--matrix \1",
    r"write network\.renormalize\(50\)": "convert with --z0 50",
    r"pick two ports with network\.select\(1, 2\).*": "pick two with sfg convert --select 1,2",
    r"; for an impedance in ohms, use z_\w+=": "; give a resistance that is not negative",
    r"use solve\(\) or at\(f\)": "use sfg solve",
    r"see sfg\.loop_stability": "see sfg stability",
    r"use solve\(method=\"reduce\"\)": "use sfg solve",
    r", or name what to vary, as in vary=.*": " in [variables]",
    r'kind="(\w+)"': r"--kind \1",
    r'as in f="20 GHz"': "as in --at 20GHz",
    r'rise_time="50 ps"': "--rise-time 50ps",
    r"\brise_time\b": "--rise-time",
    r"give f as a sweep": "give a --sweep",
    r"give f (a (?:finer )?step)": r"give --sweep \1",
    r"give f more points": "give the sweep more points",
    r"; widen f$": "; widen it",
    r"call expose\(\)": "list one under expose in [wiring]",
}
# A choice is taken whole, as the names in it may be those of arguments.
_READER_ARGUMENT = re.compile(
    rf'\bwhere=(?P<choice>"(?:[^"\\]|\\.)*")|\b(?:{"|".join(READER_KEYS)})='
)
_EACH_REFERENCE = re.compile(r"write network\.renormalize\(\[([0-9., ]+)\]\)")
_IN_A_CIRCUIT_FILE = re.compile(r"\.toml: \S+\.file: ", re.IGNORECASE)


def in_shell_words(message: object) -> str:
    text = printable(str(message))
    if not _IN_A_CIRCUIT_FILE.search(text):  # there, the argument is a key beside the file's name
        text = _READER_ARGUMENT.sub(_as_option, text)
    text = _EACH_REFERENCE.sub(lambda found: f"convert with --z0 {found[1].replace(' ', '')}", text)
    for pattern, words in _SHELL_WORDS.items():
        text = re.sub(pattern, words, text)
    return text


def _as_option(argument: re.Match[str]) -> str:
    if not argument["choice"]:
        return f"--read {argument[0]}"
    try:
        return f"--read where={shlex.quote(json.loads(argument['choice']))}"
    except ValueError:  # an escape that only Python has
        return f"--read {argument[0]}"
