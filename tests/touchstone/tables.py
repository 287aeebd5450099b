"""Synthetic tables of a non-reciprocal two-port, and a reader that keeps the warnings."""

import numpy as np

from sfg.touchstone.spreadsheet.reading import networks_from_table
from sfg.touchstone.spreadsheet.table import find_table
from sfg.touchstone.text.options import parse_options
from sfg.touchstone.text.request import Request
from sfg.touchstone.text.source import open_source
from tests.helpers import noise_like

HZ = np.array([0.5e9, 1e9, 2.5e9])
S = 0.3 * noise_like(np.random.default_rng(7), 3, 2, 2)
S11, S12, S21, S22 = S.reshape(3, 4).T


def table(heading, *columns, delimiter=","):
    rows = (delimiter.join(map(str, row)) for row in zip(*columns, strict=True))
    return "\n".join([heading, *rows, ""]).encode()


def ri(*entries):
    return [part for z in entries for part in (z.real, z.imag)]


def ma(*entries):
    return [part for z in entries for part in (abs(z), np.angle(z, deg=True))]


def db(*entries):
    return [part for z in entries for part in (20 * np.log10(abs(z)), np.angle(z, deg=True))]


def channel(number, heading, *columns):
    return table(f"BEGIN CH{number}_DATA\n{heading}", *columns) + b"END\n\n"


def read_all(content, options="R 50", ports=None, decimal=None, repeated=None):
    """Every network of a table, and its warnings as one text."""
    source = open_source(content, None)
    request = Request(ports, parse_options(options), None, decimal, repeated)
    return networks_from_table(source, find_table(source), request), "\n".join(source.notes)
