"""What a file or a folder holds is read, refused or named in a warning."""

import numpy as np
import pytest

import sfg
from sfg.cli.messages import in_shell_words

pytestmark = pytest.mark.filterwarnings("error")

TWO_PORT = "# GHz S MA R 50\n1 .1 0 5 0 .01 0 .2 0\n"
MDIF = "BEGIN ACDATA\n# GHz S RI R 50\n% F n11x n11y\n1 {} 0\nEND\n"
CITI = (
    "CITIFILE A.01.00\nNAME D\nVAR FREQ MAG 1\nDATA S[1,1] RI\nDATA PortZ[1] RI\n"
    "VAR_LIST_BEGIN\n1e9\nVAR_LIST_END\nBEGIN\n{},0\nEND\nBEGIN\n50,0\nEND\n"
)
SAID = "! Normalized to 75 ohms\n"


def read(text, **arguments):
    return sfg.read_touchstone(text.encode(), **arguments)


@pytest.mark.parametrize("text", [SAID + MDIF, MDIF + SAID, SAID + TWO_PORT, SAID + CITI])
def test_a_comment_that_disagrees_names_a_remedy_that_works(text):
    with pytest.warns(sfg.SfgWarning) as caught:
        assert (read(text.format(0.1)).z0 == 50).all()
    assert any('options="R 75"' in str(warning.message) for warning in caught)
    ports = 2 if TWO_PORT in text else 1
    assert (read(text.format(0.1), options="R 75", ports=ports).z0 == 75).all()


def test_port_impedance_above_an_mdif_block():
    with pytest.warns(sfg.SfgWarning, match="took the references"):
        load = read(
            "! Port Impedance 75 0\n" + MDIF.format(2).replace(" S ", " Z "), options="normalised"
        )
    assert load.z0.item() == 75
    assert load.s.item() == pytest.approx((100 - 75) / (100 + 75))


@pytest.mark.parametrize("code", ["9.91E+37", "9.90999953e37", "9.9E37", "-9.9e+37"])
@pytest.mark.parametrize(
    "text", ["Freq(Hz),S11(REAL),S11(IMAG)\n1e9,{},0\n", "# GHz S RI R 50\n1 {} 0\n", MDIF, CITI]
)
def test_scpi_codes_are_no_measurements(text, code):
    with pytest.raises(sfg.FileFormatError, match="not a finite number"):
        read(text.format(code), ports=1)


def test_scpi_minus_infinity_in_decibels_is_zero():
    assert read("# GHz S DB R 50\n1 -9.9E37 0\n", ports=1).s.item() == 0


@pytest.mark.parametrize(
    "comment",
    ["Port 1: Gate  Port 2: Drain", "port2 = Drain, port1 = Gate", "Port[1]=Gate; Port[2]=Drain"],
)
def test_port_names_on_one_line(comment):
    assert read(f"! {comment}\n{TWO_PORT}", ports=2).port_names == ("Gate", "Drain")


@pytest.mark.parametrize("index", ["", "Freq(Hz)"])
def test_a_data_frame_of_scikit_rf(index):
    entries = ("11", "21", "12", "22")
    headings = [f"s_{form} {entry}" for form in ("db", "deg") for entry in entries]
    text = ",".join([index, *headings]) + "\n1000000000.0,-20,20,-40,0,0,90,0,180\n"
    network = read(text, options="R 50")
    assert network.f.tolist() == [1e9]
    assert np.allclose(network.s, [[0.1, 0.01], [10j, -1]])


def test_a_folder_with_other_endings(tmp_path):
    for name in ("u1.s2p", "u2.txt", "u3.dat", "u4.snp", "u5.prn", "u6.old"):
        (tmp_path / name).write_text(TWO_PORT)
    (tmp_path / "README.txt").write_text("# Lot 7\n2024-05-01 14:00\n5 units, at 25 C\n")
    with pytest.warns(sfg.SfgWarning) as caught:
        lot = sfg.read_networks(tmp_path, ports=2)
    assert lot.variables["file"] == ("u1", "u2", "u3", "u4", "u5")
    assert ["u6.old" in str(warning.message) for warning in caught] == [True]


def test_a_lot_with_its_ports_in_another_order():
    fet = sfg.Network("1 GHz", [[0.1, 0.01], [5, 0.2]], port_names=("gate", "drain"))
    stage = sfg.cascade(sfg.blocks.Attenuator(1), fet, names=["pad", "q"])
    turned = sfg.Network("1 GHz", fet.select(2, 1).s, port_names=("Drain", "Gate"))
    for lot in ([fet, turned], [turned]):
        with pytest.warns(sfg.SfgWarning, match="wrong way round"):
            sfg.parameter_sweep(stage, vary={"q": lot})


def test_modes_at_one_reference(tmp_path):
    lines = sfg.Network("1 GHz", np.arange(16).reshape(4, 4) / 40)
    modes, path = lines.mixed_mode((1, 3), (2, 4)).renormalize(50), tmp_path / "pair.ts"
    with pytest.warns(sfg.SfgWarning) as caught:
        sfg.write_touchstone(modes, path)
    assert in_shell_words(caught[0].message).endswith("--z0 100,100,25,25")
    found = sfg.crosscheck(sfg.read_touchstone(path))
    assert found.unexplained < 1e-12
    sfg.write_touchstone(modes.renormalize([100, 100, 25, 25]), path)
