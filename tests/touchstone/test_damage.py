"""Rare kinds of damage are named with their line, or repaired. All the data is synthetic."""

import pytest

from sfg import FileFormatError, SfgWarning, read_touchstone
from tests.helpers import close

ROW = "0.1 0 2 0 0.03 0 0.4 0"
S = [[0.1, 0.03], [2, 0.4]]


@pytest.mark.parametrize(
    ("text", "cause", "line"),
    [
        (f"# GHz RI\n1 {ROW}\n1e305 {ROW}\n", "too large", 3),
        (f"# RI\n2 {ROW}\n1 0.1 0\n2 0 0.03\n0 0.4 0\n", "out of step", 4),
        (f"# RI\n1 {ROW}\n! Port Impedance 50 0 0 0\n", "zero or not finite", 3),
        (f"# RI\n1 {ROW}\n2 0.1 0 2 0\n", "5 values where 9", 3),
        (f"# RI\n3 {ROW}\n2 {ROW}\n1 0.1 0 2 0\n", "5 values where 9", 4),
        (f"# RI\n1 {ROW}\n2 0.1 0 2\n1 1 0.5 0 0.2\n1 1 0.5 0 0.2\n2 1\n", "values where 9", 5),
        (f"# RI\n1 {ROW}\n2 {ROW}\n1 1 5 0 0.2\n", "not noise data", 4),
    ],
)
def test_refused(text, cause, line):
    with pytest.raises(FileFormatError, match=cause) as caught:
        read_touchstone(text.encode(), ports=2)
    assert caught.value.line == line


@pytest.mark.parametrize(
    ("text", "remark"),
    [
        (f"# RI\n1 {ROW}\n2 0.1 0\n2 0 0.03\n0 0.4 0\n", "middle of a pair"),
        (f"# RI\n1 {ROW}\n2 {ROW}\n1 1 5 0 0.2\n2 1 5 0 0.2\n", "noise data was dropped"),
        (f"! freq S11 S21 (loss) S12 S22\n# RI\n1 {ROW}\n2 {ROW}\n", "'loss'"),
        (f"! data is transposed\n# RI R 50,50\n1,{ROW.replace(' ', ',')}\n", "commas"),
    ],
)
def test_read_with_a_warning(text, remark):
    with pytest.warns(SfgWarning, match=remark):
        network = read_touchstone(text.encode(), ports=2)
    close(network.s[-1], S, 0)
    assert network.noise is None


def test_a_record_that_ends_in_a_row_of_five_is_not_noise():
    text = "[Version] 2.0\n# RI\n[Number of Ports] 2\n1 0.1 0 2\n0 0.03 0 0.4 0\n[End]"
    network = read_touchstone(text.encode(), order="21_12")
    close(network.s[0], S, 0)
    assert network.noise is None
