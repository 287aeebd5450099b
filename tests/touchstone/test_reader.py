import io
import re
import warnings

import numpy as np
import pytest

import sfg
from sfg import FileFormatError, SfgWarning, read_touchstone
from tests.helpers import (
    SAMPLES,
    close,
    noise_like,
)

pytestmark = pytest.mark.filterwarnings("ignore:.*the name has no port count")
FREQUENCIES = [1.5e9, 2.5e9, 3.5e9]


def matrices(ports):
    return (noise_like(np.random.default_rng(ports), 3, ports, ports) / 5).round(6)


def words(values):
    return " ".join(f"{x.real:.12e} {x.imag:.12e}" for x in np.ravel(values))


def rows(s, f=(1.5, 2.5, 3.5)):
    """Version 1's layout: a two-port by columns on one line, and else each row on its own."""
    lines = (
        words(m.T)
        if len(m) < 3
        else "\n".join(words(row[k : k + 4]) for row in m for k in range(0, len(m), 4))
        for m in s
    )
    return "".join(f"{at} {line}\n" for at, line in zip(f, lines, strict=True))


def text(ports=2):
    return "! 25 °C\n# GHz S RI R 50\n" + rows(matrices(ports))


def version_2(body, ports=2, keywords="[Two-Port Data Order] 21_12", options="S RI R 50"):
    head = f"[Version] 2.1\n# GHz {options}\n[Number of Ports] {ports}\n{keywords}\n"
    return f"{head}[Number of Frequencies] 3\n[Network Data]\n{body}[End]\n".encode()


def in_data(change):
    return lambda whole: re.sub(r"(?s)(?<=R 50\n).*", lambda m: change(m[0]), whole)


HARMLESS = {
    "plain": lambda t: t,
    "crlf": lambda t: t.replace("\n", "\r\n"),
    "cr": lambda t: t.replace("\n", "\r"),
    "tabs": in_data(lambda t: t.replace(" ", "\t")),
    "comments everywhere": in_data(lambda t: t.replace("\n", " ! 1 2 3\n\n! # MHz\n")),
    "no last line end": str.rstrip,
    "dos end of file": lambda t: t + "\x1a",
    "options shuffled": lambda t: t.replace("# GHz S RI R 50", "  # r 50 ri ghz"),
    "one line a frequency": in_data(lambda t: re.sub(r"\n(?![123]\.5 )", " ", t)),
}
REPAIRED = {
    "decimal commas": in_data(lambda t: t.replace(".", ",")),
    "commas": in_data(lambda t: t.replace(" ", ",")),
    "semicolons": in_data(lambda t: t.replace(".", ",").replace(" ", ";")),
    "fortran": in_data(lambda t: t.replace("e", "D")),
    "typeset": in_data(lambda t: t.replace("-", "−").replace(" ", "\xa0")),
    "title": lambda t: "My filter, rev 2\n" + t,
    "heading": in_data(lambda t: "freq reS11 imS11\n" + t),
}


@pytest.mark.parametrize("ports", [1, 2, 3, 5])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("form", HARMLESS | REPAIRED)
def test_forms_in_combination(form, encoding, ports):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        network = read_touchstone(
            (HARMLESS | REPAIRED)[form](text(ports)).encode(encoding), ports=ports
        )
    assert bool(caught) == (form in REPAIRED)
    assert network.f.tolist() == FREQUENCIES
    assert "25 °C" in network.comments
    close(network.s, matrices(ports), 1e-15)


@pytest.mark.parametrize("encoding", ["cp1252", "cp1251", "shift_jis", "gbk"])
def test_comments_in_any_code_page(encoding):
    with pytest.warns(SfgWarning, match="encoding="):
        close(read_touchstone(text().encode(encoding)).s, matrices(2))
    assert read_touchstone(text().encode(encoding), encoding=encoding).comments == ("25 °C",)


def test_paths_streams_and_names(tmp_path):
    for name in ("part.s3p", "PART.S3P", "part.s3p.txt", "part.dat"):
        (path := tmp_path / name).write_bytes(text(3).encode())
        with path.open("rb") as stream:
            for source in (path, str(path), stream, io.StringIO(text(3))):
                close(read_touchstone(source).s, matrices(3))


def test_defaults_and_polar_forms():
    close(read_touchstone(b"#\n2 0.5 90\n").s, 0.5j)
    network = read_touchstone(b"# kHz DB R 75\n0 -inf 0\n2 -20 180\n")
    assert (network.f.tolist(), network.z0[0, 0]) == ([0, 2000], 75)
    close(network.s.ravel(), [0, -0.1])
    with pytest.warns(SfgWarning, match="no option line"):
        assert read_touchstone(b"2 0.5 90\n").f == 2e9


@pytest.mark.parametrize("kind", "zyhg")
def test_version_1_is_normalised_and_version_2_is_not(kind):
    s = matrices(2)
    z = (np.eye(2) + s) @ np.linalg.inv(np.eye(2) - s)

    def converted(z):
        (z11, z12), (z21, z22) = z.transpose(1, 2, 0)
        h = (np.array([[z11 * z22 - z12 * z21, z12], [-z21, z22**0]]) / z22).transpose(2, 0, 1)
        return {"z": z, "y": np.linalg.inv(z), "h": h, "g": np.linalg.inv(h)}[kind]

    close(read_touchstone(f"# {kind} RI R 75\n{rows(converted(z))}".encode()).s, s)
    close(read_touchstone(version_2(rows(converted(75 * z)), options=f"{kind} RI R 75")).s, s)


def test_two_port_order():
    s = matrices(2)
    close(
        read_touchstone(version_2(rows(s), keywords="[Two-Port Data Order] 12_21")).s,
        s.swapaxes(1, 2),
    )
    with pytest.raises(FileFormatError, match="order="):
        read_touchstone(version_2(rows(s), keywords=""))
    close(read_touchstone(version_2(rows(s), keywords=""), order="21_12").s, s)


@pytest.mark.parametrize("ports", [2, 3])
@pytest.mark.parametrize(
    ("name", "indices"), [("Lower", np.tril_indices), ("Upper", np.triu_indices)]
)
def test_triangles_references_and_information(ports, name, indices):
    s = matrices(ports) + matrices(ports).swapaxes(1, 2)
    body = "".join(
        f"{f / 1e9} {words(m[indices(ports)])}\n" for f, m in zip(FREQUENCIES, s, strict=True)
    )
    keywords = f"[Two-Port Data Order] 21_12\n[Matrix Format] {name}\n[Reference] 25\n" + "75 " * (
        ports - 1
    )
    network = read_touchstone(
        version_2(body, ports, keywords + "\n[Begin Information]\n[Maker] 1 2 3\n[End Information]")
    )
    close(network.s, s)
    assert network.z0[0].tolist() == [25] + [75] * (ports - 1)
    assert "[Maker] 1 2 3" in network.comments


def test_version_1_1_references():
    assert read_touchstone(text().replace("R 50", "R 25 75").encode()).z0[0].tolist() == [25, 75]


def test_mixed_mode_order():
    s = matrices(2)
    network = read_touchstone(
        version_2(rows(s), keywords="[Two-Port Data Order] 21_12\n[Mixed-Mode Order] C1,2 D1,2")
    )
    assert (network.modes, network.z0[0].tolist()) == (("D1,2", "C1,2"), [100, 25])
    close(
        network.single_ended().s[:, 1, 0], (s[:, 0, 0] + s[:, 0, 1] - s[:, 1, 0] - s[:, 1, 1]) / 2
    )


@pytest.mark.parametrize("start", [1, 3.5])
def test_rn_is_normalised_in_version_1_only(start):
    noise = f"{start} 0.7 0.5 90 0.4\n9 1.1 0.4 100 0.3\n"
    old = read_touchstone((text() + noise).encode())
    new = read_touchstone(version_2(rows(matrices(2)) + "[Noise Data]\n" + noise))
    close([old.noise.rn, new.noise.rn], [[20, 15], [0.4, 0.3]])
    close(old.noise.gamma_opt[0], 0.5j)
    close(old.s, matrices(2))


@pytest.mark.parametrize(
    "layout",
    [
        "! Gamma ! 0 1 0 1\n! Port Impedance {} 1 60 -2\n",
        "! Port Impedance{} 1\n! 60 -2\n",
        "! Gamma 0 1 0 0\n! 0 0 0 1\n! Port Impedance {} 1 0 0\n!   0 0 60 -2\n",
    ],
)
def test_field_solver_port_impedances(layout):
    lines = rows(matrices(2)).splitlines(keepends=True)
    body = "".join(line + layout.format(40 + k) for k, line in enumerate(lines))
    network = read_touchstone(f"! Port[1] = in\n! Port[2] = out\n# GHz S RI\n{body}".encode())
    assert (network.s_def, network.port_names) == ("traveling", ("in", "out"))
    close(network.z0, [[40 + k + 1j, 60 - 2j] for k in range(3)])


def test_falling_and_repeated_frequencies():
    s, head = matrices(2), "# GHz S RI\n"
    with pytest.warns(SfgWarning, match="sorted"):
        close(read_touchstone((head + rows(s, (3, 2, 1))).encode()).s, s[::-1])
    with pytest.warns(SfgWarning, match="repeated"):
        close(read_touchstone((head + rows(s[[0, 0, 1]], (1, 1, 2))).encode()).s, s[:2])
    clash = (head + rows(s, (1, 1, 2))).encode()
    with pytest.raises(FileFormatError, match="two different rows.*repeated="):
        read_touchstone(clash)
    for choice, kept in {"first": s[0], "last": s[1], "mean": s[:2].mean(axis=0)}.items():
        with pytest.warns(SfgWarning, match="repeated"):
            close(read_touchstone(clash, repeated=choice).s[0], kept)


def test_an_ambiguous_comma_is_the_users_to_settle():
    doubtful = b"# MHz S RI\n1,500 0 0\n2,500 0 0\n"
    with pytest.raises(FileFormatError, match="decimal="):
        read_touchstone(doubtful)
    assert [read_touchstone(doubtful, decimal=mark).f[0] for mark in ",."] == [1.5e6, 1.5e9]


@pytest.mark.parametrize(
    ("content", "message", "line"),
    [
        ("", "no data", None),
        ("! a\n# GHz S RI R 50\n", "no data", None),
        ("<!DOCTYPE html><html>", "web page", None),
        ("PK\x03\x04", "zip", None),
        (text().replace("GHz", "GZh"), "unknown option 'GZh'", 2),
        (text().replace("R 50", "R 0"), "positive resistance", 2),
        (text().replace("\n2.5", "\n2.S"), "'2.S' is not a number", 4),
        (re.sub(r"\n2.5 \S+", "\n2.5 nan", text()), "not a finite", 4),
        (re.sub(r"\n2.5 \S+", "\n2.5", text()), "8 values where 9", 4),
        (" ".join(text().split(" ")[:-4]), "5 values where 9", 5),
        (text(1), "a 1-port's", None),
        (text().replace("\n1.5", "\n-1.5"), "negative", 3),
        (text().replace("RI", "MA"), "magnitude is negative", None),
        (version_2(rows(matrices(2)[:2], (1, 2))).decode(), "3 frequencies are declared", None),
        (version_2("", ports=10**9).decode(), "limit of 1 to 10,000", 3),
        (version_2("", keywords="[Refer] 50").decode(), "did you mean 'Reference'", 4),
    ],
)
def test_refusals_name_the_file_the_cause_and_the_line(tmp_path, content, message, line):
    (path := tmp_path / "part.s2p").write_bytes(content.encode())
    with pytest.raises(FileFormatError, match=f"part.s2p.*{message}") as caught:
        read_touchstone(path)
    assert line in (None, caught.value.line)


def test_limits(tmp_path, monkeypatch):
    assert read_touchstone(b"# RI\n1 " + (b"0 0 " * 1000 + b"\n") * 1000, ports=1000).s.shape == (
        1,
        1000,
        1000,
    )
    monkeypatch.setattr("sfg.touchstone.text.source.MAX_BYTES", 100)
    with pytest.raises(sfg.TooLargeError, match="size limit"):
        read_touchstone(SAMPLES / "fpd6836p70.s2p")


def test_unmeasured_columns_are_noticed():
    network = read_touchstone(("# GHz S RI\n" + rows(matrices(2) * [1, 0])).encode())
    with pytest.warns(SfgWarning, match="unmeasured"):
        assert "S12 and S22 look unmeasured" in str(sfg.check_reciprocal(network))


@pytest.mark.filterwarnings("ignore::sfg.SfgWarning")
@pytest.mark.parametrize(
    "table",
    [
        "Freq (GHz),S11 (dB),S11 (deg),S21 (dB),S21 (deg)\n1.5,-20,90,0,180\n",
        'Note,Freq (GHz),S11 re,S11 im,S21 re,S21 im,Unit\n"ok, 2",1.5,0,0.1,-1,0,\n',
        "BEGIN CH1_DATA\nFreq(Hz),S21(REAL),S21(IMAG),S11(REAL),S11(IMAG)\n1.5e9,-1,0,0,0.1\nEND\n",
        "freq[MHz];re:Trc1_S11;im:Trc1_S11;re:Trc2_S21;im:Trc2_S21;\n1500;0;0,1;-1;0;\n",
        '"Freq [GHz]","mag(S(1,1)) []","ang_deg(S(1,1)) [deg]","mag(S(2,1)) '
        '[]","ang_rad(S(2,1))"\n1.5,0.1,90,1,3.14159265359\n',
    ],
)
def test_csv_layouts(table):
    network = read_touchstone(table.encode())
    assert network.f == 1.5e9
    close(network.s[0], [[0.1j, 0], [-1, 0]])


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("Freq,S11 re,S11 im\n1,0,0\n", "no unit"),
        ("Freq (Hz),S11 (dB)\n1.5,-3\n", "needs two columns"),
        ("Freq (Hz),S11 re,S11 im\n1,0,0\n2,0\n", "line 3: 2 values"),
    ],
)
def test_csv_refusals(table, message):
    with pytest.raises(FileFormatError, match=message):
        read_touchstone(table.encode())


@pytest.mark.parametrize("ports", ["3", np.int64(3)])
def test_the_port_count_may_be_text_or_a_numpy_integer(ports):
    close(read_touchstone(text(3).encode(), ports=ports).s, matrices(3))


@pytest.mark.parametrize("ports", [2.5, "two", [2]])
def test_a_port_count_must_be_a_whole_number(ports):
    with pytest.raises(sfg.SfgError, match="^ports"):
        read_touchstone(text().encode(), ports=ports)
