"""Port names, variables and other text in a file's comments. All the data is synthetic."""

import numpy as np
import pytest
import skrf
from hypothesis import given, settings
from hypothesis import strategies as st

import sfg
from sfg import SfgWarning, read_touchstone, write_touchstone

DATA = "# GHz S RI R 50\n1 .1 .2 5 1 0 .01 .3 -.1\n"
CST = "Touchstone port {} = CST MWS port {}"


def with_comments(*comments):
    return read_touchstone(("".join(f"! {line}\n" for line in comments) + DATA).encode(), ports=2)


@pytest.mark.parametrize(
    ("comments", "names"),
    [
        (["Port1::CLK", "Port2::CLK"], ("Port1::CLK", "Port2::CLK")),
        (
            ["Port7_U1::VDD", "Port3_U2::VDD", "Port 1 = U1-4 VDD", "Port 2 = U2-9 VDD"],
            ("Port7_U1::VDD", "Port3_U2::VDD"),
        ),
        (["U1::VDD", "Port 1 = U1-4 VDD", "Port2=U2-9 VDD"], ("U1-4 VDD", "U2-9 VDD")),
        (["Port3_A", "Port1_B"], ("Port3_A", "Port1_B")),
        (
            ["Port1_U 1::A", "Port2::B", "", "Port1_U 1::A", "Port2::B"],
            ("Port1_U 1::A", "Port2::B"),
        ),
        (["rf::Amplifier", "made by", "rf::Writer"], ()),
        ([CST.format(1, '2 ("out")'), CST.format(2, '1 ("in (a)")')], ("out", "in (a)")),
        ([CST.format(1, '1 ("")'), CST.format(2, '2 ("")')], ()),
        ([CST.format(1, '3 ("")'), CST.format(2, '1 ("")')], ("port 3", "port 1")),
        (
            [CST.format(1, '1 ("horn") mode 1'), CST.format(2, '1 ("horn") mode 2')],
            ("horn mode 1", "horn mode 2"),
        ),
        (["Port 2 : B", "Port [1] = A"], ("A", "B")),
    ],
)
def test_port_names(tmp_path, comments, names):
    network = with_comments("Parameters = {Z0_coax=35; w=2}", *comments)
    assert network.port_names == names
    write_touchstone(network.select(2, 1), path := tmp_path / "copy.s2p")
    assert read_touchstone(path).port_names == names[::-1]
    assert "CST" not in path.read_text()


def test_symbols_are_spelled_in_silence(tmp_path):
    comments = ["Γ = 0.5∠30° at 25 °C", "a “4.7 kΩ” resistor, ±1 %, 35\xa0µm", "5 μΩ, μ₁"]
    write_touchstone(sfg.Network(1e9, 0, comments=comments), path := tmp_path / "a.s1p")
    assert path.read_bytes().isascii()
    spelled = (
        "Gamma = 0.5@30deg at 25 degC",
        'a "4.7 kohm" resistor, +/-1 %, 35 um',
        "5 uohm, mu1",
    )
    assert read_touchstone(path).comments == spelled


def test_other_letters_are_told(tmp_path):
    path = tmp_path / "a.s1p"
    with pytest.warns(SfgWarning, match="escapes"):
        write_touchstone(sfg.Network(1e9, 0, comments=["Müller 入力"]), path)
    (comment,) = read_touchstone(path).comments
    assert comment.encode().decode("unicode_escape") == "Müller 入力"


@pytest.mark.parametrize(
    "names", [("Eingang ü", "入力"), ("α", "alpha"), ("a\\xfc", "aü"), (" a", "b\n😀"), ("", "Σ")]
)
def test_any_port_names_come_back(tmp_path, names):
    network = sfg.Network(1e9, np.eye(2), port_names=names)
    write_touchstone(network, path := tmp_path / "a.s2p")
    assert path.read_bytes().isascii()
    back = read_touchstone(path)
    assert (back.port_names, back.comments) == (names, ())


def test_a_name_that_another_program_has_changed_counts(tmp_path):
    write_touchstone(sfg.Network(1e9, np.eye(2), port_names=["Σ", "Δ"]), path := tmp_path / "a.s2p")
    edited = path.read_bytes().replace(b"Port[1] = Sigma", b"Port[1] = sum")
    assert read_touchstone(edited, ports=2).port_names == ("sum", "Δ")


def test_a_saved_circuit_keeps_its_networks_port_names(tmp_path):
    circuit = sfg.Circuit()
    circuit.add("q", sfg.Network(1e9, [[0.1, 0.2], [3, 0.4]], port_names=["入力", "Ausgang ü"]))
    circuit.expose("q.Ausgang ü")
    circuit.expose("q.入力")
    sfg.save_circuit(circuit, path := tmp_path / "a.toml")
    path.write_text(path.read_text().replace("q.2", "q.Ausgang ü"), encoding="utf-8")
    assert np.allclose(sfg.load_circuit(path).solve().s[0], [[0.4, 3], [0.2, 0.1]])


def test_lines_that_may_be_remarks_stay_comments():
    lines = ("U1_A::VDD", "U2_B::VDD")
    network = with_comments(*lines)
    assert (network.port_names, network.comments) == (lines, lines)


def test_a_set_is_written_if_it_holds_one_network(tmp_path):
    lot = sfg.NetworkSet([sfg.Network(1e9, 0.1 * v, variables={"Vds": v}) for v in (2, 3)])
    with pytest.raises(sfg.SfgError, match=r"\.where\(Vds=2\)"):
        write_touchstone(lot, path := tmp_path / "a.s1p")
    write_touchstone(lot.where(Vds=2), path)
    assert read_touchstone(path).s.item() == 0.2


def test_variables_are_comments_that_scikit_rf_reads_too(tmp_path):
    variables = {"Vds": 3, "gamma": 0.25, "Z0": 75, "part": "A7"}
    write_touchstone(sfg.Network(1e9, 0.5, variables=variables), path := tmp_path / "a.s1p")
    assert '!   Vds = 3\n!   gamma = 0.25\n!   Z0 = 75\n!   part = "A7"\n' in path.read_text()
    peer = skrf.Network()
    peer.read_touchstone(str(path))
    assert (peer.variables["Vds"], peer.gamma, peer.z0[0, 0]) == (("3", ""), None, 50)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("variables") / "a.s2p"


MEANINGFUL = st.sampled_from(["Port[1]", "Port 2", "Port Impedance", "R", "freq", "3.0", "a\nb"])
TEXTS = MEANINGFUL | st.text('aZ0_ =."\\!#[]\n\t\x7féΩ入😀', min_size=1, max_size=8)
NUMBERS = st.floats(allow_nan=False, allow_infinity=False)


@settings(max_examples=40)
@given(st.dictionaries(TEXTS, TEXTS | NUMBERS, max_size=4))
def test_any_variables_come_back_and_change_nothing_else(path, variables):
    write_touchstone(sfg.Network(1e9, np.eye(2), comments=["w = 2"], variables=variables), path)
    back = read_touchstone(path)
    assert path.read_bytes().isascii()
    assert dict(back.variables) == variables
    assert (back.comments, back.port_names, back.z0.tolist()) == (("w = 2",), (), [[50, 50]])
