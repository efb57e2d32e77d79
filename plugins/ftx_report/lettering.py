"""Names and numbers as they are shown, and how much room they take."""

from __future__ import annotations

import html
import math
import re
import unicodedata
from functools import cache

import ftx

_JOINERS = "\u200c\u200d"  # part of the spelling in Persian and in the scripts of India
_MOST_NINES = 9  # that are shown before a probability is rounded to 1
_SPELLINGS = {
    "birnbaum": "Birnbaum",
    "fussell vesely": "Fussell-Vesely",
    **{word: word.upper() for word in ("ccf", "mttf", "raw", "rrw", "sil")},
}
# In ems, and no less than in DejaVu Sans, the widest font that a viewer is likely to choose.
_ASCII = {
    **dict.fromkeys(" ',./:;IJ\\ijl|", 0.34),
    **dict.fromkeys("!()-[]frt", 0.42),
    **dict.fromkeys('"*?_`cszL', 0.56),
    **dict.fromkeys("ABCEKRSVXZ", 0.70),
    **dict.fromkeys("#&+<=>DGHNOQU^w~", 0.82),
    **dict.fromkeys("%@MWm", 1.0),
}


def shown(text: str) -> str:
    """Text on one line, with control characters spelled out."""
    if text.isprintable():
        return text
    return "".join(
        c if c in _JOINERS else " " if unicodedata.category(c) == "Zs" else ftx.printable(c)
        for c in text
    )


def one_line(label: str) -> str:
    return " ".join(label.split())


def escape(text: str) -> str:
    """Text for the content or an attribute of HTML or SVG."""
    return html.escape(shown(text))


def in_words(key: str) -> str:
    """
    >>> in_words("ccf_models"), in_words("fussell_vesely")
    ('CCF models', 'Fussell-Vesely')
    """
    words = key.replace("_", " ")
    return _SPELLINGS.get(words) or " ".join(_SPELLINGS.get(w, w) for w in words.split())


def number(value: float, digits: int = 4) -> str:
    """
    >>> number(0.25), number(0.00012341), number(0.99999), number(8760.0)
    ('0.25', '1.234e-4', '0.99999', '8760')
    """
    if not math.isfinite(value):
        return "undefined" if math.isnan(value) else "-∞" if value < 0 else "∞"
    while 0 < value < 1 and digits < _MOST_NINES and float(f"{value:.{digits}g}") == 1:
        digits += 1
    if value == 0 or 1e-3 <= abs(value) < 10**digits - 0.5:
        return f"{value + 0.0:.{digits}g}"
    return scientific(value, digits)


def scientific(value: float, digits: int) -> str:
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    return f"{mantissa.rstrip('0').rstrip('.') if digits > 1 else mantissa}e{int(exponent)}"


@cache
def _advance(character: str) -> float:
    if character.isascii():
        return _ASCII.get(character, 0.64)
    if unicodedata.category(character) in ("Mn", "Me", "Cf"):
        return 0.0
    if ord(character) > 0xFFFF or "\u0b80" <= character <= "\u0d7f":  # emoji; South India
        return 1.25
    if unicodedata.east_asian_width(character) in "WF" or ord(character) >= 0x1000:
        return 1.0
    return 0.86 if character.isupper() else 0.7


def width(text: str, size: float) -> float:
    """An estimate from above: the viewer's fonts are not known."""
    return size * sum(map(_advance, text))


def wrap(text: str, size: float, room: float) -> list[str]:
    """Lines that fit, broken at blanks, else after punctuation, else anywhere.

    >>> wrap("pump_A fails to start", 10, 60)
    ['pump_A', 'fails to', 'start']
    """
    lines = [""]
    for word in shown(one_line(text)).split():
        gap = " "
        for piece in _pieces(word, size, room):
            if lines[-1] and width(lines[-1] + gap + piece, size) > room:
                lines.append(piece)
            else:
                lines[-1] += gap * bool(lines[-1]) + piece
            gap = ""
    return lines


def _pieces(word: str, size: float, room: float) -> list[str]:
    if width(word, size) <= room:
        return [word]
    pieces: list[str] = []
    for part in filter(None, re.split(r"(?<=[-_./,])", word)):
        if width(part, size) <= room:
            pieces.append(part)
            continue
        for character in part:  # a mark stays with its letter
            if pieces and (unicodedata.category(character)[0] == "M" or character in _JOINERS):
                pieces[-1] += character
            else:
                pieces.append(character)
    return pieces
