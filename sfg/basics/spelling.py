"""Text for a stream that is not Unicode, such as a pipe on Windows."""

from __future__ import annotations

import functools
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

# Each symbol that the library prints. The micro sign and the ohm sign are not the Greek letters.
_IN_ASCII = {
    "−": "-",
    "–": "-",
    "—": "--",
    "‘": "'",
    "’": "'",
    "“": '"',
    "”": '"',
    "©": "(c)",
    "®": "(R)",
    "™": "(TM)",
    "·": "*",
    "×": "x",
    "±": "+/-",
    "≤": "<=",
    "≥": ">=",
    "≈": "~",
    "→": "->",
    "…": "...",
    "∠": "@",
    "°": "deg",
    "′": "'",
    "√": "sqrt ",
    "∞": "inf",
    "²": "^2",
    "³": "^3",
    "¼": "1/4",
    "½": "1/2",
    "℃": "degC",
    "₀": "0",
    "₁": "1",
    "₂": "2",
    "\N{MICRO SIGN}": "u",
    "\N{OHM SIGN}": "ohm",
    "Ω": "ohm",
    "Γ": "Gamma",
    "ρ": "rho",
    "Δ": "Delta",
    "Σ": "Sigma",
    "α": "alpha",
    "β": "beta",
    "γ": "gamma",
    "δ": "delta",
    "ε": "epsilon",
    "η": "eta",
    "θ": "theta",
    "λ": "lambda",
    "μ": "mu",
    "π": "pi",
    "σ": "sigma",
    "τ": "tau",
    "φ": "phi",
    "ω": "omega",
}
_GREEK_WORD_OR_CHARACTER = re.compile(r"[\u0370-\u03ff\u1f00-\u1fff]{2,}|[^\x00-\x7f]")
_GREEK_MU_AS_MICRO = re.compile("μ(?=(?:[msAFHSVWΩ\N{OHM SIGN}]|in)\\b)")
_KEEP_UNICODE = ContextVar("keep_unicode", default=False)


def spelled(text: str, stream: object) -> str:
    r"""Text that ``stream`` can hold: a symbol in ASCII, and any other character as its escape.

    >>> import io
    >>> pipe = io.TextIOWrapper(io.BytesIO(), encoding="cp1252")
    >>> print(spelled("Γin = −0.5∠30° at 入力", pipe))
    Gamma_in = -0.5@30° at \u5165\u529b
    """
    encoding = getattr(stream, "encoding", None)
    if text.isascii() or not isinstance(encoding, str) or _holds_everything(encoding):
        return text
    return _GREEK_WORD_OR_CHARACTER.sub(lambda found: _respelled(found, encoding), text)


def in_ascii(text: str) -> str:
    """`spelled`, for a file that must be ASCII."""
    text = _with_micro_signs(text)
    return _GREEK_WORD_OR_CHARACTER.sub(lambda found: _respelled(found, "ascii"), text)


def has_ascii_spelling(text: str) -> bool:
    """Whether `in_ascii` does without escapes."""
    symbols = _GREEK_WORD_OR_CHARACTER.findall(_with_micro_signs(text))
    return all(symbol in _IN_ASCII for symbol in symbols)


def _with_micro_signs(text: str) -> str:
    """People type the Greek letter in "35 μm" too, where "mu" would be the wrong spelling."""
    return _GREEK_MU_AS_MICRO.sub("\N{MICRO SIGN}", text)


def for_stdout(text: str) -> str:
    """Text that `print` can show."""
    return text if _KEEP_UNICODE.get() else spelled(text, sys.stdout)


def for_stderr(text: str) -> str:
    """Text that a warning can show."""
    return text if _KEEP_UNICODE.get() else spelled(text, sys.stderr)


@contextmanager
def unicode_text() -> Iterator[None]:
    """Within this, results keep their symbols whatever standard output is, as a file needs."""
    token = _KEEP_UNICODE.set(True)
    try:
        yield
    finally:
        _KEEP_UNICODE.reset(token)


@functools.cache
def _holds_everything(encoding: str) -> bool:
    try:
        "\N{SATELLITE ANTENNA}".encode(encoding)
    except UnicodeError:
        return False
    except LookupError:  # the stream has its own way with text
        pass
    return True


def _respelled(found: re.Match[str], encoding: str) -> str:
    text = found[0]
    if text not in _IN_ASCII:  # the user's own, so it must stay recoverable
        return text.encode(encoding, "backslashreplace").decode(encoding)
    # A symbol of two bytes is spelled too: it would take two columns, and spoil a table.
    if len(text.encode(encoding, "ignore")) == 1:
        return text
    following = found.string[found.end() : found.end() + 1]
    if text == "Γ" and following.isalpha():
        return "Gamma_"
    return _IN_ASCII[text]
