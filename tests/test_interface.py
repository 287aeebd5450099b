"""The public interface is a promise: it may grow, and nothing in its record may go."""

import hashlib

import pytest

import sfg
from tests.interface import RECORD, broken, public_names

LINES = RECORD.read_text("utf-8").splitlines()
# The record begins with the lines of release 8253835.
RELEASED_LINES = 471
RELEASED_DIGEST = "529c8af09c5c4188957548c26ccd630714be7cf98bbb49b135907b5a523e93b7"


def test_the_released_lines_are_still_in_the_record():
    released = "".join(line + "\n" for line in LINES[:RELEASED_LINES])
    assert hashlib.sha256(released.encode()).hexdigest() == RELEASED_DIGEST


def test_all_that_was_recorded_is_still_offered():
    names = public_names()
    assert {line: why for line in LINES if (why := broken(line, names))} == {}


RECORDED = "sfg.gain(block, f=None, *, port=1)"


@pytest.mark.parametrize(
    "function",
    [
        lambda block, f=None, *, port=1: 0,
        lambda block, f=None, *, port=1, depth=0: 0,
        lambda block, f=None, depth=0, *, port=1: 0,
        lambda block, f=None, port=1: 0,
        lambda block=None, f=None, *, port=1, **options: 0,
    ],
)
def test_an_addition_is_accepted(function):
    assert broken(RECORDED, {"sfg.gain": function}) is None


@pytest.mark.parametrize(
    ("function", "why"),
    [
        (None, "gain is gone"),
        (lambda block, f=None: 0, "port is gone"),
        (lambda part, f=None, *, port=1: 0, "block is gone"),
        (lambda block, /, f=None, *, port=1: 0, "block is gone"),
        (lambda block, depth=0, f=None, *, port=1: 0, "f has moved"),
        (lambda block, *, f=None, port=1: 0, "f has moved"),
        (lambda block, f=None, *, port=2: 0, "default of port"),
        (lambda block, f, *, port=1: 0, "default of f"),
        (lambda block, f=None, *, port=1, depth: 0, "depth is new"),
    ],
)
def test_a_changed_call_is_caught(function, why):
    assert why in broken(RECORDED, {"sfg.gain": function})


@pytest.mark.parametrize(
    "line",
    [
        "sfg.Circuit.remove(name)",
        "sfg.Circuit: blocks wires",
        "Stability: k colour",
        "Oscillator: f",
        "sfg.SfgError < ValueError",
        "sfg.units.Furlongs",
        "sfg.Stability.__bool__",
        "sfg.FileFormatError: column",
        "sfg.blocks.Stub takes end: open short matched",
        "sfg.noise_figure(*blocks)",
        "$ sfg info file --colour",
        "$ sfg convert output file",
        "$ sfg simulate file",
    ],
)
def test_whatever_is_not_offered_is_caught(line):
    assert broken(line)


def test_an_argument_without_a_name_must_keep_its_place():
    recorded = "sfg.gain(block, /, f=None)"
    assert broken(recorded, {"sfg.gain": lambda block, /, f=None: 0}) is None
    assert "block has moved" in broken(recorded, {"sfg.gain": lambda x, block, /, f=None: 0})


def test_the_results_can_be_named():
    assert isinstance(sfg.stability(sfg.blocks.Attenuator(3)), sfg.Stability)
    assert isinstance(sfg.check_passive(sfg.blocks.Isolator()), sfg.Verdict)
