"""Version 1 files whose Y, Z, H or G values are in ohms and siemens. The data is synthetic."""

import numpy as np
import pytest

import sfg
from sfg import SfgWarning, read_touchstone
from tests.helpers import close

Z = np.array([[60 + 20j, 5], [90 - 10j, 35 - 15j]])
S = (Z - 50 * np.eye(2)) @ np.linalg.inv(Z + 50 * np.eye(2))
H = np.array([[np.linalg.det(Z), Z[0, 1]], [-Z[1, 0], 1]]) / Z[1, 1]
IN_OHMS = {"Z": Z, "Y": np.linalg.inv(Z), "H": H, "G": np.linalg.inv(H)}


def one_port(z, head="# GHz Z RI R 50", **arguments):
    return read_touchstone(f"{head}\n1 {z} 0\n".encode(), ports=1, **arguments)


@pytest.mark.parametrize("letter", IN_OHMS)
def test_ohms_and_siemens_are_noticed_and_can_be_read(letter):
    numbers = " ".join(map(str, IN_OHMS[letter].T.ravel().view(float)))
    text = f"# GHz {letter} RI R 50\n1 {numbers}\n".encode()
    with pytest.warns(SfgWarning, match='open circuit.*options="unnormalised"'):
        doubted = read_touchstone(text, ports=2)
    close(read_touchstone(text, ports=2, options="unnormalised").s[0], S)
    close(read_touchstone(text, ports=2, options="normalized").s, doubted.s, 0)


def test_the_numbers_show_it_only_above_nine_ohms():
    close(sfg.z_in(one_port(8.9)), 445)
    with pytest.warns(SfgWarning, match="nearly an open"):
        one_port(9.1)


@pytest.mark.parametrize(
    "comment",
    [
        "Impedance in ohms",
        "Un-normalized Z",
        "Not normalised to Z0",
        "Values are not normalized",
        "f(GHz) ReZ11(ohm) ImZ11(ohm)",
    ],
)
def test_a_comment_shows_it_at_any_size(comment):
    with pytest.warns(SfgWarning, match="a comment says"):
        one_port(2, f"! {comment}\n# GHz Z RI R 50")


@pytest.mark.parametrize(
    ("head", "ohms"),
    [
        ("# GHz Z RI R 1", 100),
        ("! Z normalized to 50 ohm\n# GHz Z RI R 50", 5000),
        ("! Normalized to the reference\n# GHz Z RI R 50", 5000),
    ],
)
def test_a_file_that_leaves_no_doubt(head, ohms):
    close(sfg.z_in(one_port(100, head)), ohms, 1e-8)


def test_a_high_impedance_that_was_written_here_is_not_doubted(tmp_path):
    network = sfg.Network(1e9, 0.999)
    sfg.write_touchstone(network, path := tmp_path / "a.s1p", parameter="y")
    back = read_touchstone(path)
    close(back.s, network.s)
    assert not back.comments


def test_version_2_can_be_overruled_and_s_cannot():
    version_2 = b"[Version] 2.0\n# GHz Z RI R 50\n[Number of Ports] 1\n1 2 0\n[End]"
    close(sfg.z_in(read_touchstone(version_2, options="normalised")), 100)
    with pytest.warns(SfgWarning, match="no effect"):
        one_port(0.5, "# GHz S RI R 50", options="unnormalised")


@pytest.mark.parametrize("row", ["Z RI R 50\n1 0 300", "Y MA R 50\n1 0.0033333 -90"])
def test_the_warning_gives_both_readings_of_a_one_port(row):
    with pytest.warns(SfgWarning, match="read as 15 kΩ, and unnormalised it is 300 Ω"):
        read_touchstone(f"# GHz {row}".encode(), ports=1)
