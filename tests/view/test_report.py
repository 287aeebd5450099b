from html.parser import HTMLParser

import sfg
from sfg import blocks, view
from tests.helpers import BALANCED, F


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
    assert sum(link.startswith("data") for link in page.links) == 9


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


def test_a_large_circuit_gets_its_strongest_loops(tmp_path):
    view.write_report(blocks.WilkinsonTree(4, f0=1.5e9), path := tmp_path / "r.html", F)
    assert "too large for a derivation" in Page(path).text
    assert "ripple p-p" in Page(path).text
