from html.parser import HTMLParser

import pytest

import sfg
from sfg import blocks, view
from tests.helpers import BALANCED, ROOT, F


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.text = set(), [], ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


def test_a_circuits_report_is_whole_and_offline(tmp_path):
    view.write_report(
        sfg.load_circuit(BALANCED), path := tmp_path / "r.html", figures_db={"top": 1, "bottom": 1}
    )
    page = Page(path)
    for words in ("10.47", "Inner loops", "Te (K)", "b2/a1 = ", "difference from scikit-rf"):
        assert words in page.text
    assert "ot available" not in page.text
    assert all(link.startswith(("#", "data:image/svg+xml")) for link in page.links)
    assert sum(link.startswith("data") for link in page.links) == 12


def test_names_and_comments_stay_text(tmp_path, fet):
    text = '</pre></title><script>alert("x")</script>'
    view.write_report(
        sfg.Network(fet.f, fet.s, name=text, comments=[text], port_names=[text, ""]),
        path := tmp_path / "r.html",
        z_load=60,
    )
    page = Page(path)
    assert "script" not in page.tags
    assert page.text.count(text) >= 4
    assert "has no noise data" in page.text


def report(tmp_path, *arguments, **options):
    view.write_report(arguments[0], path := tmp_path / "r.html", *arguments[1:], **options)
    return Page(path).text


def test_the_circuit_itself_is_explained_at_the_chosen_frequency(tmp_path):
    amp = sfg.load_circuit(ROOT / "examples/branch_line_amplifier.toml")
    options = {"figures_db": {"top": 1, "bottom": 1}, "z_source": 40, "z_load": 60}
    text = report(tmp_path, amp, explain_at="9 GHz", **options)
    (gain,) = sfg.db10(sfg.transducer_gain(amp, 9e9, z_source=40, z_load=60))
    assert f"The transducer gain at 9 GHz is {gain:.2f} dB" in text
    for words in ("Γin at 9 GHz", "reflected at top input", "cancel", "ripple p-p", "Δ = 1 − L1"):
        assert words in text
    assert "lossless" not in text
    assert "b1/a1 =" not in text  # the working is of the main terms only
    after_stability = text[text.index("Noise figure from") :]
    assert "arm12" not in after_stability
    assert "split/arm12" in report(tmp_path, amp, [9e9], open="split", **options).split("Te (K)")[1]


def test_a_passive_part_keeps_its_checks(tmp_path):
    text = report(tmp_path, blocks.WilkinsonTree(4, f0=1.5e9), F)
    assert "lossless" in text
    assert "Line-up" not in text


def test_a_receiver_gets_its_line_up(tmp_path):
    lna = blocks.Amplifier(20, noise_figure_db=1, oip3_dbm=30)
    text = report(tmp_path, sfg.cascade(blocks.Attenuator(2), lna), 1e9)
    assert "first-order estimates" in text
    assert "12.00" in text


@pytest.mark.parametrize(
    ("options", "message"),
    [({"explain_at": "90 GHz"}, "explain_at: .*90 GHz"), ({"open": "tip"}, "did you mean 'top'")],
)
def test_a_mistake_writes_no_report(tmp_path, options, message):
    with pytest.raises(sfg.SfgError, match=message):
        report(tmp_path, sfg.load_circuit(BALANCED), **options)
    assert not list(tmp_path.iterdir())
