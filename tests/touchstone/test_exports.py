"""Each maker's layout, with synthetic numbers. docs/csv.md says where the layouts are from."""

import numpy as np
import pytest
from hypothesis import given, settings

from sfg import SfgError, SfgWarning, read_touchstone
from sfg.cli.output import write_network
from tests.helpers import close, near, random_network, rngs
from tests.touchstone.tables import HZ, S11, S12, S21, S22, S, channel, db, ma, read_all, ri, table

GHZ, ZEROS, POINTS = HZ / 1e9, ["0.00E+000"] * 3, [1, 2, 3]
WITH_UNITS = ["500.0 MHz", "1.000 GHz", "2.500 GHz"]
PNA = b"!CSV A.01.01\n!Synthetic,N0000A,0,A.00\n!Source: Standard\n\n"
FIELDFOX = "! FILETYPE CSV\n! VERSION 3.0,1\n! Mag_Offset, 0 dB\n! DATA Freq,S11\n! FREQ UNIT Hz\n"
COPPER = "! COPPER MOUNTAIN TECHNOLOGIES, synthetic, 0, 0\n! Date: 01.02.2020 10:00:00\n"
ANRITSU = """MS46000B
!1/2/2020.3:44:11.PM
!CHANNEL.1
!IF.BANDWIDTH: 1KHZ
!TRACE:       ,TRACE.1   ,TRACE.2   ,TRACE.3   ,TRACE.4
!PARAMETER:   ,{}
!GRAPH:       ,{}
!SWEEPTYPE: FREQ.SWEEP(Linear)
PNT,{}"""


def anritsu(columns, graph="LOGMAG.PHASE", parameters="S11  ,S12  ,S21  ,S22  "):
    headings = ",".join(columns.format(k=k) for k in range(1, 5))
    return ANRITSU.format(parameters, ",".join([graph] * 4), headings)


def per_trace(form):
    return [column for z in (S11, S12, S21, S22) for column in (GHZ, *form(z))]


def ads(*names, form="Mag/Deg", swept="freq"):
    cells = []
    for name in names:
        kind = f"Complex\nComplex Format : {form}" if name[-1] == ")" != name[-2] else "Real"
        cells.append(
            f'"{name}\nReferences : []\nDependency : [{swept}]\nNum. Points : [3]\n'
            f'Matrix Size : scalar\nType : {kind}"'
        )
    return ",".join(cells)


def in_one_cell(form, *entries, style="{} / {} "):
    return [[style.format(*pair) for pair in zip(*form(z), strict=True)] for z in entries]


def each(style, names=("11", "21", "12", "22"), delimiter=","):
    return delimiter.join(style.format(name, *name, k=k) for k, name in enumerate(names, start=1))


ALL = S11, S21, S12, S22
ADS_ALL = "freq", "S(1,1)", "S(2,1)", "S(1,2)", "S(2,2)"
TWO_PORTS = {
    "PNA": PNA + channel(1, "Freq(Hz)," + each("S{0}(REAL),S{0}(IMAG)"), HZ, *ri(*ALL)),
    "PNA in dB": PNA + channel(1, "Freq(Hz)," + each("S{0}(DB),S{0}(DEG)"), HZ, *db(*ALL)),
    "ZNB": table(
        "# Version 1.00\n#\nfreq[Hz];" + each("db:Trc{k}_S{0};ang:Trc{k}_S{0};", delimiter=""),
        *(HZ, *db(*ALL), [""] * 3),
        delimiter=";",
    ),
    "ZVA": table(
        "freq;" + each("magTrc{k}_S{0};angTrc{k}_S{0};", delimiter=""),
        *(HZ, *ma(*ALL), [""] * 3),
        delimiter=";",
    ).replace(b".", b","),
    "ZVA for MATLAB": table(
        "% Version 1.00\n%\n%freq[Hz]," + each("re:Trc{k}_S{0},im:Trc{k}_S{0}"), HZ, *ri(*ALL)
    ),
    "ZVA with named traces": table(
        "freq;" + each("dbIL{k}_S{0};angIL{k}_S{0};", delimiter=""), HZ, *db(*ALL), delimiter=";"
    ),
    "Copper Mountain by columns": table(
        f"{COPPER}! Stimulus(Hz), " + each("S{0}(Real), S{0}(Imag)"), HZ, *ri(*ALL)
    ),
    "HFSS text": table(
        "Freq [GHz]  " + each("mag(S({1},{2})) []  cang_deg_val(S({1},{2})) []", delimiter="  "),
        *(GHZ, *ma(*ALL)),
        delimiter="  ",
    ),
    "names above the forms": table(
        "," + each("S{0},") + "\nFreq (Hz)," + each("Mag (dB),Phase (deg)"), HZ, *db(*ALL)
    ),
    "ADS in capitals": table(ads(*ADS_ALL).upper(), WITH_UNITS, *in_one_cell(ma, *ALL)),
    "Copper Mountain": table(
        f"{COPPER}! Stimulus(Hz), " + each("S{0} [Real-Imag]"), HZ, *ri(*ALL), delimiter=", "
    ),
    "Copper Mountain, local": table(
        f"{COPPER}! Stimulus(Hz); " + each("S{0} [dB-Angle]", delimiter="; "),
        *(HZ, *db(*ALL)),
        delimiter="; ",
    ).replace(b".", b","),
    "Anritsu": table(anritsu("FREQ{k}.GHZ,LOGMAG{k},PHASE{k}.DEG"), POINTS, *per_trace(db)),
    "Anritsu text": table(
        anritsu("FREQ{k}.GHZ,REAL{k},IMAG{k}", "REAL.IMAG"), POINTS, *per_trace(ri)
    ).replace(b",", b"\t"),
    "HFSS": table(
        '"Freq [GHz]",' + each('"re(St({1},{2})) []","im(St({1},{2})) []"'), GHZ, *ri(*ALL)
    ),
    "HFSS, complex": table(
        '"Freq [GHz]",' + each('"S({1},{2}) []"'), GHZ, *in_one_cell(ri, *ALL, style="{}{:+}i")
    ),
    "ADS": table(ads(*ADS_ALL), WITH_UNITS, *in_one_cell(ma, *ALL)),
    "ADS in dB": table(ads(*ADS_ALL, form="dB/Deg"), HZ, *in_one_cell(db, *ALL)),
}
ONE_PORTS = {
    "FieldFox": table(f"{FIELDFOX}! XDATA UNIT Real\n! YDATA UNIT Imaginary\nBEGIN", HZ, *ri(S11))
    + b"END\n",
    "Copper Mountain, displayed": table(
        f"{COPPER}! Stimulus(Hz), S11(dB), S11(deg)", HZ, db(S11)[0], ZEROS, db(S11)[1], ZEROS
    ),
    "ADS functions": table(ads("freq", "dB(S(1,1))", "phase(S(1,1))"), WITH_UNITS, *db(S11)),
    "ADS data set": table(
        ads("SP.freq", "pad..S(1,1)", form="Real/Imag"),
        WITH_UNITS,
        [f"{z.real} {'+-'[int(z.imag < 0)]} j{abs(z.imag)}" for z in S11],
    ),
    "a unit in every cell": table(
        "Frequency,S11,S11", ["500MHz", "1 GHz", "2.5G"], *in_one_cell(db, S11, style="{} dB,{}°")
    ),
    "units between spaces": table("Freq S11(dB) S11(deg)", WITH_UNITS, *db(S11), delimiter=" "),
    "a cell against its heading": table("Freq (GHz),S11 re,S11 im", ["500 MHz", 1, 2.5], *ri(S11)),
    "decimal commas": table(
        "Freq;S11 re;S11 im", ["0.5 GHz", "1 GHz", "2500 MHz"], *ri(S11), delimiter=";"
    ).replace(b".", b","),
    "two headings of several words": table("Freq (Hz),S11 Log Mag/Deg", HZ, *db(S11)),
    "an angle sign": table("Freq (Hz),S11 Mag/Deg", HZ, *in_one_cell(ma, S11, style="{}∠{}°")),
    "PNA, displayed": PNA
    + channel(1, "Freq(Hz),S11 Lin Mag(U),S11 Positive Phase(°)", HZ, abs(S11), ma(S11)[1] % 360),
    "two headings in one": table("Freq (Hz),S11 Mag/Deg,", HZ, *ma(S11)),
}


@pytest.mark.parametrize("name", [*TWO_PORTS, *ONE_PORTS])
@pytest.mark.parametrize("line_end", [b"\n", b"\r\n"])
def test_a_makers_layout(name, line_end):
    content = (TWO_PORTS | ONE_PORTS)[name].replace(b"\n", line_end)
    (network,), notes = read_all(content)
    close(network.f, HZ, 0)
    close(network.s, S if name in TWO_PORTS else S[:, :1, :1])
    assert not network.variables
    assert notes in ("", "<bytes>: commas were read as decimal points")


@pytest.mark.filterwarnings("ignore::sfg.SfgWarning")
@settings(max_examples=300)
@given(rngs)
def test_a_damaged_export_is_read_or_refused(rng):
    files = [*TWO_PORTS.values(), *ONE_PORTS.values()]
    content = files[rng.integers(len(files))]
    if rng.random() < 0.3:
        content += files[rng.integers(len(files))]
    pieces = [b"", b"\n", b",", b";", b'"', b"!", b"/", b" GHz", b"\nEND\n", b"\nBEGIN CH2_DATA\n"]
    for _ in range(rng.integers(1, 4)):
        start = rng.integers(len(content) + 1)
        stop = start + rng.choice([0, 1, 5, 80, 5000])
        content = content[:start] + pieces[rng.integers(len(pieces))] + content[stop:]
    try:
        assert np.isfinite(read_touchstone(content).s).all()
    except SfgError as error:
        assert str(error).startswith("<bytes>")


def test_an_anritsu_trace_in_time_is_skipped():
    heading = ANRITSU.format("S11,S21", "REAL.IMAG,REAL", "FREQ1.GHZ,REAL1,IMAG1,TIME2.SEC,REAL2")
    (network,), notes = read_all(table(heading, POINTS, GHZ, *ri(S11), POINTS, S21.real))
    close(network.s.ravel(), S11)
    assert "skipped the column 'REAL2'" in notes


# Named ports


def hfss(*entries):
    return '"Freq [GHz]",' + ",".join(f'"re({name}) []","im({name}) []"' for name in entries)


@pytest.mark.parametrize(
    "names", [("In", "Out"), ("Port2", "Port10"), ("1:1", "1:2"), ("feed-a_T1", "S11 re.x")]
)
@pytest.mark.parametrize("quote", ['"', ""])
def test_named_ports(names, quote):
    one, two = names
    heading = hfss(f"S({two},{one})", f"S({two},{two})", f"S({one},{two})", f"S({one},{one})")
    (network,), notes = read_all(table(heading.replace('"', quote), GHZ, *ri(S21, S22, S12, S11)))
    close(network.s, S)
    assert network.port_names == names
    assert f"order was chosen: 1 is {one!r}, 2 is {two!r}" in notes


def test_ports_that_differ_only_in_their_numbers_are_sorted():
    (network,), notes = read_all(table(hfss("S(P10,P10)", "S(P10,P2)"), GHZ, *ri(S22, S21)))
    close(network.s, S * [[0, 0], [1, 1]])
    assert "no S(P2,P2), S(P2,P10)" in notes


def test_one_named_port_needs_no_warning():
    network = read_touchstone(table(hfss("St(a_T1,a_T1)"), GHZ, *ri(S11)), options="R 50")
    assert network.port_names == ("a_T1",)


# Mixed mode


def mixed_table(names, s, style="S{}{}{}{}"):
    """``names`` has the mode and the number of each port of ``s``."""
    columns = {}
    for (row, column), _ in np.ndenumerate(s[0]):
        (row_mode, i), (column_mode, j) = names[row], names[column]
        entry = style.format(row_mode, column_mode, i, j)
        columns[f"{entry}(REAL)"], columns[f"{entry}(IMAG)"] = ri(s[:, row, column])
    headings = sorted(columns)
    return table(",".join(["Freq(Hz)", *headings]), HZ, *map(columns.get, headings))


@settings(max_examples=10)
@given(rngs)
def test_mixed_mode_columns_against_the_textbook_transform(rng):
    lines = random_network(rng, 4, z0=50, f=HZ)
    m = np.array([[1, 0, -1, 0], [0, 1, 0, -1], [1, 0, 1, 0], [0, 1, 0, 1]]) / np.sqrt(2)
    style = rng.choice(["S{}{}{}{}", "Trc1_S{}{}{}{}", "S{0}{2}{1}{3}"])
    (network,), notes = read_all(
        mixed_table(["d1", "d2", "c1", "c2"], m @ lines.s @ m.T, style), ""
    )
    assert network.modes == ("D1,3", "D2,4", "C1,3", "C2,4")
    close(network.z0[0], [100, 100, 25, 25])
    close(network.single_ended().s, lines.s)
    assert "(1,3) for its port 1, (2,4) for its port 2" in notes
    assert "50 Ω was assumed for each line" in notes


def test_a_balun():
    lines = random_network(np.random.default_rng(1), 3, z0=50, f=HZ)
    m = np.array([[np.sqrt(2), 0, 0], [0, 1, -1], [0, 1, 1]]) / np.sqrt(2)
    content = mixed_table(["s1", "d2", "c2"], m @ lines.s @ m.T)
    (network,), _ = read_all(content, "R 75 50 50")
    assert network.modes == ("S1", "D2,3", "C2,3")
    close(network.z0[0], [75, 100, 25])
    close(network.single_ended().s, lines.s)


def test_modes_that_were_not_measured_are_not_invented():
    (network,), _ = read_all(mixed_table(["d1", "d2"], S), "R 45")
    assert network.modes == ("D1,3", "D2,4")
    close(network.s, S)
    close(network.z0[0], [90, 90])
    with pytest.raises(SfgError, match="both its D and its C"):
        network.single_ended()


@pytest.mark.parametrize(
    ("ports", "pairs"),
    [(4, [(1, 3), (2, 4)]), (4, [(1, 2), (3, 4)]), (3, [(1, 2)]), (5, [(1, 5), (2, 4)])],
)
def test_a_written_mixed_mode_table_reads_back(ports, pairs, tmp_path):
    lines = random_network(np.random.default_rng(2), ports, z0=50, f=HZ)
    mixed = lines.mixed_mode(*pairs)
    with pytest.warns(SfgWarning, match="a CSV cannot hold"):
        write_network(mixed, tmp_path / "mixed.csv")
    (network,), _ = read_all((tmp_path / "mixed.csv").read_bytes())
    assert network.modes == mixed.modes
    close(network.s, mixed.s)
    close(network.single_ended().s, lines.s)


@pytest.mark.parametrize(
    ("entry", "modes"), [("Sdd31", ("D1,4", "D2,5", "D3,6")), ("Sds32", ("S1", "S2", "D3,4"))]
)
def test_a_mixed_mode_entry_keeps_its_numbers(entry, modes):
    (network,), _ = read_all(table(f"Freq(Hz),{entry} re,{entry} im", HZ, *ri(S21)))
    assert network.modes == modes
    close(network.s[:, 2, int(entry[-1]) - 1], S21)


def test_the_pairs_of_a_field_solver():
    heading = hfss("St(Comm1,Comm1)", "St(Comm1,Diff1)", "St(Diff1,Comm1)", "St(Diff1,Diff1)")
    (network,), _ = read_all(table(heading, GHZ, *ri(S22, S21, S12, S11)))
    assert (network.modes, network.port_names) == (("D1,2", "C1,2"), ("Diff1", "Comm1"))
    close(network.s, S)
    close(network.z0[0], [100, 25])


def test_single_ended_entries_are_not_put_among_mixed_mode_ones():
    heading = "Freq(Hz),S11 re,S11 im,Sdd11 re,Sdd11 im"
    (single, mixed), _ = read_all(table(heading, HZ, *ri(S11, S22)))
    assert (single.variables, mixed.variables) == ({"modes": "single-ended"}, {"modes": "mixed"})
    close(mixed.s.ravel(), S22)


# Several networks


def keysight(number, name, z, f=HZ):
    return channel(number, f"Freq(Hz),{name}(DB),{name}(DEG)", f, *db(z))


def variables(networks):
    return [dict(network.variables) for network in networks]


def test_channels_that_share_a_sweep_are_one_network():
    parts = map(keysight, (1, 2, 3, 4), ("S11", "S21", "S12", "S22"), ALL)
    with pytest.warns(SfgWarning, match="channels 1, 2, 3, 4 share a sweep"):
        network = read_touchstone(PNA + b"".join(parts), options="R 50")
    close(network.s, S)
    assert not network.variables


def test_channels_with_other_sweeps():
    content = keysight(1, "S11", S11) + keysight(2, "S11", S22, 2 * HZ) + keysight(5, "S21", S21)
    (first, second), _ = read_all(b"! Z0 = 75\n" + content, "")
    assert variables([first, second]) == [{"channel": 1}, {"channel": 2}]
    close(first.s, S * [[1, 0], [1, 0]])
    close(second.f, 2 * HZ)
    assert (second.z0 == 75).all()


def test_channels_with_the_same_entry_again_are_all_kept_apart():
    content = keysight(1, "S11", S11) + keysight(2, "S21", S21) + keysight(4, "S11", S22)
    networks, _ = read_all(content)
    assert variables(networks) == [{"channel": 1}, {"channel": 2}, {"channel": 4}]
    close(networks[2].s.ravel(), S22)


@pytest.mark.parametrize(
    ("other", "what"),
    [
        (channel(1, "Power(dBm),S21(DB),S21(DEG)", [-10, -5, 0], *db(S21)), "is a power sweep"),
        (channel(1, "Freq(Hz),S11(SWR)", HZ, POINTS), "is a table of 'S11(SWR)'"),
        (channel(1, "Freq(Hz),S21(DB)", 2 * HZ, POINTS), "holds magnitudes with no phase"),
    ],
)
def test_a_channel_of_another_kind_is_skipped(other, what):
    (network,), notes = read_all(other + keysight(2, "S11", S11))
    close(network.s.ravel(), S11)
    assert f"skipped channel 1, which {what}" in notes


def test_half_an_entry_of_a_joined_network_is_not_left_out():
    with pytest.raises(SfgError, match="magnitudes with no phase: S21"):
        read_all(keysight(1, "S11", S11) + channel(2, "Freq(Hz),S21(DB)", HZ, POINTS))


@pytest.mark.parametrize("delimiter", [",", ";", "\t"])
def test_an_ads_list_that_a_spreadsheet_has_saved(delimiter):
    heading = "Pad\n" + ads("freq", "S(1,1)").replace('","', f'"{delimiter}"') + f"{delimiter}Note"
    remarks = ["the S11 of this freq is in doubt", "", ""]
    content = table(heading, WITH_UNITS, *in_one_cell(ma, S11), remarks, delimiter=delimiter)
    (network,), notes = read_all(content)
    close(network.s.ravel(), S11)
    assert network.comments == ("Pad",)
    assert "skipped the column 'Note'" in notes


def test_a_long_remark_in_the_first_row():
    remarks = ["the S11 of this freq is in doubt", "", ""]
    (network,), _ = read_all(table("Freq (Hz),S11 re,S11 im,Note", HZ, *ri(S11), remarks))
    close(network.s.ravel(), S11)


def test_the_lines_of_a_later_channel():
    content = PNA + keysight(1, "S11", S11) + keysight(2, "S21", S21)
    assert "line 12: this block has no END" in read_all(content.removesuffix(b"END\n\n"))[1]
    with pytest.raises(SfgError, match="line 17: 2 values"):
        read_all(content.removesuffix(b"END\n\n") + b"3e9,1\nEND\n")


def test_tables_one_below_another():
    sizes, angles = db(S11)
    first = table("freq\tdB(S(1,1))", HZ, sizes, delimiter="\t")
    second = table("\nfreq\tphase(S(1,1))", HZ, angles, delimiter="\t")
    (network,), _ = read_all(first + second, "Hz DB R 50")
    close(network.s.ravel(), S11)

    heading = "Freq,S11,S11\nGHz,re,im"
    content = table(f"Part 1\n{heading}", GHZ, *ri(S11)) + table(
        f"Part 2\n{heading}", GHZ, *ri(S22)
    )
    networks, _ = read_all(content)
    assert variables(networks) == [{"block": 1}, {"block": 2}]
    assert networks[1].comments == ("Part 2",)
    close(networks[1].s.ravel(), S22)


def fieldfox(name, unit, values):
    heading = f"! CORRECTION1 ON U\n! DATA Freq,{name}\n! FREQ UNIT Hz\n! DATA UNIT {unit}\nBEGIN"
    return table(heading, HZ, values) + b"END\n"


def test_a_fieldfox_has_a_block_for_each_trace():
    sizes = fieldfox("S11", "dB", db(S11)[0]) + fieldfox("S21", "dB", db(S21)[0])
    angles = fieldfox("S21", "Degrees", db(S21)[1]) + fieldfox("S11", "Degrees", db(S11)[1])
    (network,), _ = read_all(sizes + angles)
    close(network.s, S * [[1, 0], [1, 0]])
    assert "END" not in network.comments
    with pytest.raises(SfgError, match="magnitudes with no phase"):
        read_all(sizes)


@pytest.mark.parametrize(
    ("heading", "before"),
    [
        (f"{COPPER}! Stimulus(GHz), S11(Real), S11(Imag)", []),
        (ANRITSU.format("S11", "REAL.IMAG", "FREQ1.GHZ,REAL1,IMAG1"), [POINTS]),
    ],
)
def test_exports_one_below_another(heading, before):
    content = table(heading, *before, GHZ, *ri(S11)) + table(heading, *before, 2 * GHZ, *ri(S22))
    (first, second), _ = read_all(content)
    close(first.s.ravel(), S11)
    close(second.f, 2 * HZ)
    close(second.s.ravel(), S22)


def test_blocks_are_joined_only_at_one_value_of_their_variable():
    def block(bias, name, z):
        return table(f"\nVg\tfreq\t{name}", [bias] * 3, HZ, *in_one_cell(ma, z), delimiter="\t")

    content = block(1, "S(1,1)", S11) + block(2, "S(2,1)", S21)
    assert variables(read_all(content, "Hz MA")[0]) == [{"Vg": 1}, {"Vg": 2}]
    (low, high), _ = read_all(content + block(1, "S(2,1)", S12) + block(2, "S(1,1)", S22), "Hz MA")
    close(low.s[:, :, 0].T, [S11, S12])
    close(high.s[:, :, 0].T, [S22, S21])


@pytest.mark.parametrize("axis", ["power[dBm]", "time[s]", "trigger"])
@pytest.mark.parametrize("step", [1, -1])
def test_a_trace_of_another_sweep_is_not_put_at_the_frequencies(axis, step):
    headings = ["freq[Hz];re:Trc1_S11;im:Trc1_S11", f"{axis};re:Trc2_S21;im:Trc2_S21"]
    first, second = [[HZ, *ri(S11)], [POINTS, *ri(S21)]][::step]
    (network,), notes = read_all(table(";".join(headings[::step]), *first, *second, delimiter=";"))
    close(network.s, S[:, :1, :1])
    assert "skipped the column 're:Trc2_S21'" in notes


def test_a_logged_power_is_no_sweep():
    heading = "freq[Hz],power[dBm],re:Trc1_S11,im:Trc1_S11"
    (network,), _ = read_all(table(heading, HZ, POINTS, *ri(S11)))
    close(network.s.ravel(), S11)


@pytest.mark.parametrize(
    ("headings", "options", "note"),
    [
        ("re:Trc1_S11,im:Trc1_S11,re:Mem2[Trc2]_S21,im:Mem2[Trc2]_S21", "", "of different data"),
        ("S11 meas re,S11 meas im,S21 sim re,S21 sim im", "", "of different data"),
        ("Trc1_S11[U],Trc2_S11[°],S21 re,S21 im", "", "for a linear magnitude"),
        ("S11 re,S11 im,S21 SWR(U),S21 Delay(s)", "", "skipped the column 'S21 SWR(U)'"),
        ("S11 re,S11 im,S21 re,S21 im", "Lower", "LOWER in options= has no effect"),
        ("S11 re,S11 im,S21 re,S21 im", "unnormalised", "unnormalised in options= has no effect"),
    ],
)
def test_a_doubt_gets_a_warning(headings, options, note):
    assert note in read_all(table(f"freq[Hz],{headings}", HZ, *ma(S11, S21)), options)[1]


def test_sweeps_side_by_side():
    heading = "freq[Hz];re:Trc1_S11;im:Trc1_S11;freq[Hz];re:Trc2_S11;im:Trc2_S11;"
    shorter = [[*column[:2], ""] for column in (2 * HZ, *ri(S22))]
    (first, second), notes = read_all(table(heading, HZ, *ri(S11), *shorter, delimiter=";"))
    assert (variables([first, second]), notes) == ([{"sweep": 1}, {"sweep": 2}], "")
    close(first.s.ravel(), S11)
    close(second.f, 2 * HZ[:2])
    close(second.s.ravel(), S22[:2])


@pytest.mark.parametrize(
    ("style", "labels", "expected"),
    [
        ("{0}{1}_S11", ("Trc1", "Mem2[Trc1]"), {"data": "memory"}),
        ("{0}:{1}_S11", ("cold", "hot"), {"trace": "hot"}),
        ("S11 {1} {0}", ("Measured", "Simulated"), {"data": "Simulated"}),
        ("{0}({1}..S(1,1))", ("old", "new"), {"data": "new"}),
        ("S1,1 ({1}) {0}", (1, 2), {"run": 2}),
        ("{0}(S(1,1)) : {1}", ("Pad", "Long pad"), {"title": "Long pad"}),
        (
            "{0}(S(1,1)) [] - $er='4.4' L='{1}mm' kind='a b' t='25cel'",
            (1, 2),
            {"$er": 4.4, "L": 0.002, "kind": "a b", "t": 298.15},
        ),
    ],
)
def test_an_entry_in_several_pairs_of_columns(style, labels, expected):
    headings = [style.format(form, label) for label in labels for form in ("re", "im")]
    content = table(";".join(["freq[Hz]", *headings]), HZ, *ri(S11, S22), delimiter=";")
    (first, second), _ = read_all(content)
    assert second.variables == expected
    close(first.s.ravel(), S11)
    close(second.s.ravel(), S22)


def test_two_traces_of_the_same_numbers_are_one():
    heading = "freq[Hz]," + each("re:Trc{k}_S{0},im:Trc{k}_S{0}", ("11", "21", "21"))
    (network,), _ = read_all(table(heading, HZ, *ri(S11, S21, S21)))
    close(network.s, S * [[1, 0], [1, 0]])


@settings(max_examples=15)
@given(rngs)
def test_variations_in_rows_of_any_order(rng):
    lengths, angles = [1, 2.5, 10], [0, 45]
    truth = {(a, b): random_network(rng, 1, z0=50, f=HZ * a) for a in lengths for b in angles}
    rows = [
        (a, b, 7, f / 1e9, z.real, z.imag, 1 + abs(z))
        for (a, b), network in truth.items()
        for f, z in zip(network.f, network.s.ravel(), strict=True)
    ]
    heading = '"L [mil]","phase [deg]","f0 [GHz]",' + hfss("S(1,1)") + ',"VSWR(1) []"'
    networks, _ = read_all(table(heading, *rng.permutation(rows).T))
    assert len(networks) == len(truth)
    for network in networks:
        assert network.variables["f0"] == 7e9
        expected = truth[round(network.variables["L"] / 25.4e-6, 9), network.variables["phase"]]
        near(network.f, expected.f)
        close(network.s, expected.s)


def test_a_sweep_of_an_ads_variable():
    heading = ads("C", "freq", "S(1,1)", swept="C,freq")
    values = ["900.0 fF"] * 3 + ["1.200 pF"] * 3
    networks, notes = read_all(
        table(heading, values, WITH_UNITS * 2, *in_one_cell(ma, np.r_[S11, S22]))
    )
    assert (variables(networks), notes) == ([{"C": 0.9e-12}, {"C": 1.2e-12}], "")
    close(networks[1].s.ravel(), S22)


@pytest.mark.parametrize("order", [range(6), [0, 3, 1, 4, 2, 5], range(5, -1, -1)])
def test_a_column_that_changes_with_each_sweep(order):
    columns = np.array([POINTS * 2, np.r_[HZ, HZ], *ri(np.r_[S11, S22]), [300] * 3 + [500] * 3])
    content = table("Index,Freq (Hz),S11 re,S11 im,Vds (mV)", *columns[:, order])
    networks, _ = read_all(content)
    found = {network.variables["Vds"]: network for network in networks}
    assert [set(network.variables) for network in networks] == [{"Vds"}] * 2
    close(found[0.5].s.ravel(), S22)
    (mean,), _ = read_all(content, repeated="mean")
    close(mean.s.ravel(), (S11 + S22) / 2)


def test_a_logged_column_does_not_cut_a_sweep():
    (network,), notes = read_all(table("T [C],Freq [Hz],S11 re,S11 im", [20, 20, 21], HZ, *ri(S11)))
    assert len(network.f) == 3
    assert "skipped the column 'T [C]'" in notes
