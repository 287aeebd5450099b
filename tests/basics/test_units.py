"""Decibels and polar form."""

import math

import numpy as np
import pytest

import sfg
from tests.helpers import close


@pytest.mark.parametrize(
    ("function", "as_text", "as_numbers"),
    [
        (sfg.polar, (2, "30°"), (2, 30)),
        (sfg.polar, (2, "0.5 rad"), (2, math.degrees(0.5))),
        (sfg.polar, ("50%", ["-30 deg", 45]), (0.5, [-30, 45])),
        (sfg.polar, ([1, 2], np.array([["30°"], [45]], dtype=object)), ([1, 2], [[30], [45]])),
        (sfg.db10, (("50%", 2),), ((0.5, 2),)),
        (sfg.db20, ("0.5∠30°",), (0.5,)),
    ],
)
def test_text_gives_what_numbers_give(function, as_text, as_numbers):
    found, expected = function(*as_text), function(*as_numbers)
    assert type(found) is type(expected)
    close(found, expected, 1e-14)


def test_text_in_another_unit_is_refused():
    with pytest.raises(sfg.SfgError, match="degrees: cannot read '3 GHz'"):
        sfg.polar(1, "3 GHz")


def test_gaps_in_data_pass_through():
    assert np.isnan([sfg.db10(np.nan), sfg.db20(np.nan), sfg.polar(1, np.nan)]).all()
    assert sfg.db20(np.ma.array([10, 1], mask=[False, True])).tolist() == [20, None]
