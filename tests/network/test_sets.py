"""Choosing the members of a set."""

import re

import numpy as np
import pytest

from sfg import Network, NetworkSet, SfgError, SfgWarning, blocks
from sfg.network.sets import describe_variables, matches, only_member


def having(**columns):
    rows = zip(*columns.values(), strict=True)
    variables = [dict(zip(columns, row, strict=True)) for row in rows]
    return NetworkSet(Network(1e9, 0.1, variables=one) for one in variables)


SWEEP = having(Vds=[2] * 5 + [3] * 4, Id=[0.01, 0.02, 0.03, 0.04, 0.05, 0.01, 0.02, 0.03, 0.04])


def test_keywords_and_a_mapping_select_alike():
    assert list(SWEEP.where(Vds=3, Id="20 mA")) == [SWEEP[6]]
    assert list(SWEEP.where({"Vds": "3 V"}, Id=0.02)) == [SWEEP[6]]
    assert list(SWEEP.where()) == list(SWEEP)
    assert len(having(conditions=[1, 2], self=[1, 1]).where(conditions=2, self=1)) == 1


@pytest.mark.parametrize(
    ("values", "wanted", "places"),
    [
        ([0.333333, 0.666667], 2 / 3, [1]),
        ([1.00000, 1.00001], 1.000004, [0]),
        ([float(np.float32(0.3)), 0.1 + 0.2, 0.3, 0.31], "300 mV", [0, 1, 2]),
        ([1.000001, 1.000002], 1.000002, [1]),
        ([1000001, 1000002], 1000002, [1]),
        ([-0.1, 1.4e-17, 0.1], 0, [1]),
        ([0, 1e-15, 2e-15], 0, [0]),
        ([1e-12, 2.2e-12], "2p2", [1]),
        ([-10, 0, 10], "-10 dBm", [0]),
        ([233.15, 298.15], "25 °C", [1]),
        (["10 mA", "20mA", "10 mV"], "0.01 A", [0]),
        (["007", "7"], "007", [0]),
        (["A7", "B2", 3], ["B2", 3], [1, 2]),
        (["1 to 2", 1.5], "1 to 2", [0]),
        ([0.00999999977, 0.02, 0.0300000012, 0.04], "10 to 30 mA", [0, 1, 2]),
        ([-40, 25, 85], "85 to 0", [1, 2]),
        ([1, 2, 3], np.array([3, 1]), [0, 2]),
    ],
)
def test_what_a_value_selects(values, wanted, places):
    networks = having(x=values)
    assert list(networks.where(x=wanted)) == [networks[k] for k in places]


@pytest.mark.parametrize(
    ("networks", "conditions", "message"),
    [
        (SWEEP, {"vds": 3}, r"no variable 'vds' \(did you mean 'Vds'\?\); it has Vds = 2, 3; Id"),
        (SWEEP, {"Vds": 2.5}, "has Vds = 2.5; Vds is 2, 3$"),
        (SWEEP, {"Vds": [2, 4]}, "has Vds = 4"),
        (SWEEP, {"Vds": 3, "Id": 0.05}, "with Vds = 3, Id is 0.01, 0.02, 0.03, 0.04$"),
        (SWEEP, {"Id": 0.010001}, "no network"),
        (SWEEP, {"Id": float("nan")}, "no network"),
        (SWEEP, {"Id": None}, "Id must be a number"),
        (SWEEP, {"Id": []}, "Id must be a number"),
        (having(Id=[10, 20]), {"Id": "10 mA"}, "'10 mA' is 0.01 in SI units"),
        (having(n=[1000001]), {"n": 1000002}, "n is 1000001"),
        (having(n=range(50)), {"n": 7.4}, r"0 … 49 \(50 values\), with 7, 8 the nearest"),
        (NetworkSet([Network(1e9, 0)]), {"x": 1}, "have no variables"),
    ],
)
def test_a_refusal_lists_what_exists(networks, conditions, message):
    with pytest.raises(SfgError, match=message):
        networks.where(conditions)


def test_one_network_matches_or_does_not():
    assert matches(SWEEP[0], {"Vds": 2, "Id": "10 mA"}) and matches(SWEEP[0], {})
    assert not matches(SWEEP[0], {"Vds": 2, "Id": "20 mA"})
    assert not matches(SWEEP[0], {"T": 25})


def test_the_variables_in_a_line():
    assert describe_variables(SWEEP) == "Vds = 2, 3; Id = 0.01 … 0.05 (5 values)"
    assert describe_variables([Network(1e9, 0)]) == ""


def test_the_values_of_each_variable():
    assert having(T=[85, "cold", 25, 85]).variables == {"T": (25, 85, "cold")}


def test_indices_and_masks_give_sets():
    assert SWEEP[np.int64(2)] is SWEEP[2]
    assert list(SWEEP[[3, 0]]) == [SWEEP[3], SWEEP[0]] and list(SWEEP[[]]) == []
    assert list(SWEEP[np.arange(9) > 6]) == list(SWEEP[7:]) == [SWEEP[7], SWEEP[8]]
    with pytest.raises(SfgError, match=r"use where\(\)"):
        SWEEP["Vds"]


def test_a_printed_set_has_a_column_for_whatever_differs():
    one = Network([1e9, 2e9], 0.1, name="a", variables={"T": 25})
    other = Network([1e9, 3e9], 0.1, 75, name="b", variables={"lot": "A\n7"})
    assert str(NetworkSet([one, other], name="loads")).splitlines() == [
        "loads: 2 networks, 1-port, 2 points",
        "index  name   T  lot            band  reference",
        "0      a     25       1 GHz to 2 GHz       50 Ω",
        "1      b         A 7  1 GHz to 3 GHz       75 Ω",
    ]
    assert str(NetworkSet([])) == "0 networks"
    assert str(having(n=range(500))).endswith("(30 of 500 shown) n = 0 … 499 (500 values)")


def test_a_name_that_only_restates_the_variables_is_not_printed():
    named = [Network(1e9, 0, name=x, variables={"file": "a"}) for x in ("a", "fet (file=a)")]
    assert "name" not in str(NetworkSet(named))


def test_variables_go_to_scikit_rf_and_back():
    twin = NetworkSet(SWEEP, name="fet").to_skrf()
    assert [x.params for x in twin.sel({"Id": 0.05})] == [{"Vds": 2, "Id": 0.05}]
    back = NetworkSet(twin)
    assert back.name == "fet" and [x.variables for x in back] == [x.variables for x in SWEEP]
    assert Network(1e9, 0).to_skrf().params is None


def test_a_param_that_is_no_value_is_left_out_with_a_warning():
    twin = SWEEP[0].to_skrf()
    twin.params = {"n": np.int64(3), "part": np.str_("A7"), "taps": [1, 2]}
    with pytest.warns(SfgWarning, match="left out, as the variable 'taps'"):
        assert repr(NetworkSet([twin])[0].variables) == "{'n': 3.0, 'part': 'A7'}"


@pytest.mark.parametrize(
    ("other", "message"),
    [
        (Network(2e9, 0), "their sweeps"),
        (Network(1e9, np.eye(2)), "number of ports"),
        (Network(1e9, 0), "names of their variables"),
    ],
)
def test_what_scikit_rf_cannot_hold(other, message):
    with pytest.raises(SfgError, match=message):
        NetworkSet([SWEEP[0], other]).to_skrf()


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ("lot.mdf", "read_networks"),
        (["a.s2p"], "read_touchstone"),
        ({"a": SWEEP[0]}, r"values\(\)"),
        (SWEEP[0], "not one Network"),
        (SWEEP[0].to_skrf(), "not one Network"),
        ([blocks.Attenuator(3)], r"at\(f\)"),
    ],
)
def test_what_is_no_list_of_networks(given, message):
    with pytest.raises(SfgError, match=message):
        NetworkSet(given)


@pytest.mark.parametrize(
    "networks", [SWEEP, having(**{"I (A)": [1 / 3, 1], "part": ["it's", "b"], "T": [25, 25]})]
)
def test_the_way_to_choose_one_member_works_as_it_is_written(networks):
    with pytest.raises(SfgError, match=r"holds \d networks \(.+\), and one is needed") as refusal:
        only_member(networks)
    call = re.search(r"as in (\.where\(.+\)), or by index", str(refusal.value))[1]
    assert only_member(eval("networks" + call)) is networks[0]
