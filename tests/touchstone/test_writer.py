import numpy as np
import pytest
import skrf

import sfg
from sfg import SfgError, SfgWarning, blocks, read_touchstone, write_touchstone
from tests.helpers import (
    SAMPLES,
    F,
    close,
    impedances,
    near,
    random_network,
)


def by_scikit_rf(path):
    peer = skrf.Network()
    peer.s_def = None  # so that it takes the file's
    peer.read_touchstone(str(path))
    return peer


@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.parametrize("form", ["ri", "ma", "db"])
@pytest.mark.parametrize(
    ("ports", "parameter"), [(1, "s"), (2, "s"), (5, "s"), (3, "z"), (3, "y"), (2, "h"), (2, "g")]
)
@pytest.mark.parametrize("unlike", [False, True])
def test_round_trip(tmp_path, version, form, ports, parameter, unlike):
    z0 = 75 + 10 * np.arange(ports) * unlike
    network = random_network(
        np.random.default_rng(ports),
        ports,
        z0=z0,
        comments=["25 degC", "# MHz"],
        port_names="abcde"[:ports],
    )
    write_touchstone(
        network,
        path := tmp_path / f"x.s{ports}p",
        version=version,
        form=form,
        parameter=parameter,
        unit="GHz",
    )
    back = read_touchstone(path)
    assert (back.comments, back.port_names) == (network.comments, network.port_names)
    for copy in [back, *([by_scikit_rf(path)] if parameter == "s" else [])]:
        near(copy.f, network.f, 1e-15)
        close(copy.s, network.s, 1e-12)
        close(copy.z0, network.z0, 0)


@pytest.mark.parametrize("version", [1, 2])
def test_noise_survives(tmp_path, version):
    network = read_touchstone(SAMPLES / "low_noise_fet.s2p")
    write_touchstone(network, path := tmp_path / "x.s2p", version=version)
    for name, values in vars(network.noise).items():
        close(getattr(read_touchstone(path).noise, name), values, 1e-12)
    close(sfg.Network.from_skrf(by_scikit_rf(path)).noise.rn, network.noise.rn)


@pytest.mark.parametrize("s_def", ["power", "pseudo", "traveling"])
def test_complex_references_are_kept_with_a_warning(tmp_path, s_def):
    rng = np.random.default_rng(0)
    network = random_network(rng, 3, z0=impedances(rng, 5, 3), s_def=s_def)
    with pytest.warns(SfgWarning, match="Port Impedance"):
        write_touchstone(network, path := tmp_path / "x.s3p")
    for copy in (read_touchstone(path), by_scikit_rf(path)):
        assert copy.s_def == s_def
        close([copy.z0, copy.s[:, 0]], [network.z0, network.s[:, 0]], 1e-12)


@pytest.mark.parametrize("matrix", ["lower", "upper"])
def test_triangles_and_modes(tmp_path, matrix):
    network = blocks.BranchLineCoupler(1.2e9, 2).at(F).mixed_mode((4, 1))
    write_touchstone(network, path := tmp_path / "x.ts", matrix=matrix)
    back = read_touchstone(path)
    assert back.modes == network.modes
    close(back.s, network.s, 1e-12)


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("x.s3p", {}, "name the file .s2p"),
        ("x.s2p", {"matrix": "upper"}, "symmetric"),
        ("x.s2p", {"matrix": "upper", "version": 1}, "version 1 cannot"),
        ("x.s2p", {"form": "dbm"}, "did you mean 'db'"),
    ],
)
def test_a_refusal_leaves_the_old_file(tmp_path, fet, name, options, message):
    (path := tmp_path / name).write_text("old")
    with pytest.raises(SfgError, match=message):
        write_touchstone(fet, path, **options)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_a_full_disk_leaves_the_old_file(tmp_path, fet, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    (path := tmp_path / "x.s2p").write_text("old")
    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(SfgError, match="no space left"):
        write_touchstone(fet, path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_a_comment_that_misstates_the_references_is_left_out(tmp_path):
    network = sfg.Network(1e9, np.eye(2), comments=["TERM 50 0 75 0", "synthetic"])
    with pytest.warns(SfgWarning, match="left out the comment 'TERM"):
        write_touchstone(network, tmp_path / "copy.s2p")
    back = read_touchstone(tmp_path / "copy.s2p")
    assert (back.z0.tolist(), back.comments) == ([[50, 50]], ("synthetic",))


def test_prose_about_impedances_is_written(tmp_path):
    network = sfg.Network(1e9, np.eye(2), comments=["Port 2 impedance = 75"])
    write_touchstone(network, path := tmp_path / "copy.s2p")
    assert "! Port 2 impedance = 75" in path.read_text()
    with pytest.warns(SfgWarning, match="other references"):
        assert read_touchstone(path).z0.tolist() == [[50, 50]]


def test_the_names_in_a_mixed_mode_file_stay_with_their_lines(tmp_path):
    file = tmp_path / "pair.s2p"
    sfg.write_touchstone(sfg.Network(1e9, [[0.1, 0.2], [0.3, 0.4]]).mixed_mode((1, 2)), file)
    file.write_text("! Port[1] = p\n! Port[2] = n\n" + file.read_text())
    for _ in range(2):
        pair = sfg.read_touchstone(file)
        assert pair.port_names == ("d(p,n)", "c(p,n)")
        assert pair.single_ended().port_names == ("p", "n")
        sfg.write_touchstone(pair, file)
