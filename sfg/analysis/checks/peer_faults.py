"""The known faults of scikit-rf's Touchstone reader, and how to keep a file clear of each.

A fault is never assumed. The file's text is restated, with the same meaning, so that the fault
cannot act, and scikit-rf reads that. Whatever difference is left is a real one.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import NamedTuple

from sfg.touchstone import ports_in_name

_FLAGS = re.IGNORECASE | re.MULTILINE
_OPTION_LINE = re.compile(r"^[ \t]*#([^!\n]*)", _FLAGS)
_VERSION_2 = re.compile(r"^[ \t]*\[version\][ \t]*2", _FLAGS)
_TRIANGLE = re.compile(r"^[ \t]*\[matrix format\][ \t]*(?:lower|upper)", _FLAGS)
_ORDER = re.compile(r"^[ \t]*\[two-port data order\].*", _FLAGS)
_PORTS = re.compile(r"^[ \t]*\[number of ports\][ \t]*([0-9]{1,5})\b", _FLAGS)
_ROW = re.compile(r"^[ \t]*([-+.0-9][^!\n]*)", _FLAGS)
_USUAL_WORDS = {"[kmg]?hz": "ghz", "[syzhg]": "s", "ri|ma|db": "ma"}  # and each one's default
_TWO_PORT_ROW = 9
_NOISE_ROW = 5


class Restated(NamedTuple):
    """A file's text, and what scikit-rf does wrong that the changes to it avoid."""

    text: str
    faults: tuple[str, ...] = ()
    is_scaled: bool = False  # whether its references were set to 1 Ω


def restated(text: str, name: str, *, scales: bool = True) -> Restated:
    """``name`` gives the port count. Without ``scales``, the references are left as they are."""
    found = Restated(text)
    steps: list[Callable[[Restated], Restated]] = [
        _without_information,
        _without_remarks_on_impedance,
        _with_plain_r,
        _in_usual_order,
        _with_plain_order,
        _with_each_reference,
        _triangle_by_rows,
    ]
    if scales:
        steps.append(_at_one_ohm)
    if ports_in_name(name) == 2:
        steps.append(_without_noise_detection)
    for step in steps:
        found = step(found)
    return found


def has_empty_r(text: str) -> bool:
    """Whether the option line is as scikit-rf writes it when comments give the references."""
    return _option_words(text)[-1:] == ["r"]


def is_version_1(text: str) -> bool:
    return bool(_OPTION_LINE.search(text)) and not _is_version_2(text)


def _option_words(text: str) -> list[str]:
    line = _OPTION_LINE.search(text)
    return line[1].lower().split() if line else []


def _is_version_2(text: str) -> bool:
    return bool(_VERSION_2.search(text))


def _changed(file: Restated, text: str, fault: str) -> Restated:
    return file._replace(text=text, faults=(*file.faults, fault))


def _with_option_line(text: str, words: list[str]) -> str:
    return _OPTION_LINE.sub(lambda _: f"# {' '.join(words)} ", text, count=1)


def _replaced(
    file: Restated, pattern: str, new: str | Callable[[re.Match[str]], str], fault: str
) -> Restated:
    text = re.sub(pattern, new, file.text, flags=_FLAGS)
    return file if text == file.text else _changed(file, text, fault)


def _without_information(file: Restated) -> Restated:
    block = r"^[ \t]*\[begin information\](?s:.*?)\[end information\]"
    return _replaced(file, block, "", "it cannot pass over an information block")


def _without_remarks_on_impedance(file: Restated) -> Restated:
    """Such as "Port impedance is 50 ohm". A line with pairs of numbers may be data, and stays."""

    def if_data(line: re.Match[str]) -> str:
        numbers = len(re.findall(r"(?<!\S)[-+.]{0,2}[0-9]\S*", line[1]))
        has_words = re.search("[A-Za-z]{2}", line[1])
        return "" if has_words and (numbers % 2 or not numbers) else line[0]

    remark = r"^[ \t]*! (?:port impedance|gamma)(.*)"
    return _replaced(file, remark, if_data, "it takes a remark for a field solver's data")


def _with_plain_r(file: Restated) -> Restated:
    """As in "R75", "R=75", "Z0=75" and "RI 75"."""
    before = r"^([ \t]*#[^!\n]*?\b(?:ri|ma|db))[ \t]+"
    slip = r"(?:r[=:]?|r[ \t]*[=:][ \t]*|z[0o][ \t=]+)?(?=[0-9])"
    return _replaced(file, before + slip, r"\1 R ", "it needs a lone R before the reference")


def _with_plain_order(file: Restated) -> Restated:
    """It takes S21 first if "21_12" is anywhere on the line, and otherwise S12."""
    line = _ORDER.search(file.text)
    if not line:
        return file
    digits = re.sub("[^0-9]", "", line[0].partition("!")[0])
    order = {"2112": "21_12", "1221": "12_21"}.get(digits)
    if order is None or (order == "21_12") == ("21_12" in line[0]):
        return file
    text = _ORDER.sub(f"[Two-Port Data Order] {order}", file.text)
    return _changed(file, text, "it misreads this spelling of the two-port order")


def _with_each_reference(file: Restated) -> Restated:
    ports = _PORTS.search(file.text)
    if not ports:
        return file
    lone_value = r"^([ \t]*\[reference\])([ \t]+[0-9.]+)(?=(?:\s|!.*$)*\[)"
    fault = "it takes the next numbers for references if [Reference] has just one"
    return _replaced(file, lone_value, r"\1" + r"\2" * int(ports[1]), fault)


def _in_usual_order(file: Restated) -> Restated:
    words = _option_words(file.text)
    rest, usual = list(words), []
    for pattern, default in _USUAL_WORDS.items():
        word = next((word for word in rest if re.fullmatch(pattern, word)), None)
        usual.append(word or default)
        if word:
            rest.remove(word)
    usual += rest
    if usual[: len(words)] == words or rest[:1] not in ([], ["r"]):
        return file
    fault = "it needs the option line's words in one order"
    return _changed(file, _with_option_line(file.text, usual), fault)


def _triangle_by_rows(file: Restated) -> Restated:
    """A triangle is the same in either order."""
    order = _ORDER.search(file.text)
    ports = _PORTS.search(file.text)
    is_two_port = ports and ports[1] == "2"
    if not is_two_port or not _TRIANGLE.search(file.text) or (order and "12_21" in order[0]):
        return file
    text = _TRIANGLE.sub(r"[Two-Port Data Order] 12_21\n\g<0>", _ORDER.sub("", file.text))
    return _changed(file, text, "it misreads a two-port's triangle unless the order is 12_21")


def _at_one_ohm(file: Restated) -> Restated:
    """Normalised values give the same S-parameters whatever they are normalised to."""
    words = _option_words(file.text)
    if _is_version_2(file.text) or words[1:2] not in (["y"], ["z"], ["h"], ["g"]):
        return file
    unit, letter, form, *_ = [*words, "ma"]
    text = _with_option_line(file.text, [unit, letter, form, "r", "1"])
    text = re.sub("(?i)port impedance", "", text)
    scaled = file._replace(text=text, is_scaled=True)
    has_one_resistance = len(words) != 4 and len(set(words[4:])) <= 1
    is_plain = has_one_resistance and not re.search(r"(?i)port impedance|\[version\]", file.text)
    is_at_one_ohm = re.fullmatch(r"1(\.0*)?", words[-1])
    if is_plain and (letter == "z" or is_at_one_ohm):  # the cases that it scales rightly
        return scaled
    return _changed(scaled, text, f"it scales version 1 {letter.upper()}-parameters wrongly")


def _without_noise_detection(file: Restated) -> Restated:
    """It looks for noise data only in version 1.0, so the file is called 1.1, less its noise."""
    if _is_version_2(file.text):
        return file
    rows = [row.split() for row in _ROW.findall(file.text)]
    try:
        f = [float(row[0]) for row in rows if len(row) == _TWO_PORT_ROW]
        noise_f = [float(row[0]) for row in rows if len(row) == _NOISE_ROW]
    except ValueError:
        return file
    if not f or len(f) + len(noise_f) != len(rows):
        return file
    if f != sorted(f):
        fault = "it takes the rows after a fall in frequency for noise data"
    elif noise_f and noise_f[0] >= f[-1]:
        fault = "it finds noise data only after a fall in frequency"
    else:
        return file
    text = _ROW.sub(lambda row: "" if len(row[1].split()) == _NOISE_ROW else row[0], file.text)
    text = re.sub(r"(?i)\[version\].*", "", text)
    return _changed(file, f"[Version] 1.1\n{text}", fault)
