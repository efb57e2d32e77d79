"""Matplotlib figures that need no display, show any script, and give the same bytes each time."""

from __future__ import annotations

import io
import logging
import unicodedata
import warnings
from collections.abc import Iterable, Iterator, Set
from contextlib import contextmanager
from functools import cache
from typing import Any

import matplotlib
from matplotlib import font_manager, rcsetup
from matplotlib.figure import Figure

import ftx
from ftx_report.lettering import shown
from ftx_report.style import BLUE, FAINT, INK, MUTED, RULE

PALETTE = (BLUE, "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#6b4c9a", MUTED)
"""After Okabe and Ito, so that the colour-blind can tell them apart."""

_BASE_FONT = "DejaVu Sans"  # it comes with matplotlib
_STYLE = {
    "text.parse_math": False,
    "text.color": INK,
    "font.size": 10,
    "axes.prop_cycle": rcsetup.cycler(color=PALETTE),
    "axes.edgecolor": RULE,
    "axes.labelcolor": INK,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": FAINT,
    "xtick.color": MUTED,
    "ytick.color": MUTED,
    "legend.frameon": False,
    "lines.linewidth": 1.8,
    "savefig.dpi": 150,
    "svg.fonttype": "none",
    "svg.hashsalt": "ftx",
}
_NO_DATES: dict[str, dict[str, Any]] = {
    "svg": {"Date": None, "Creator": None, "Format": None, "Type": None},
    "pdf": {"CreationDate": None, "Creator": "ftx", "Producer": None},
    "png": {"Software": "ftx"},
}


@contextmanager
def figure(width: float, height: float, texts: Iterable[str] = ()) -> Iterator[Figure]:
    """A figure of this many inches, with fonts for `texts`. Draw and `render` it in the block.

    No text is read as mathematics, so a logarithmic axis needs a plain formatter.
    """
    families, missing = fonts_for(texts)
    if missing:
        listed = ", ".join(f"{c} (U+{ord(c):04X})" for c in missing[:5])
        more = f" and {len(missing) - 5:,} more" * (len(missing) > 5)
        message = f"no installed font has {listed}{more}; install one that does, such as Noto"
        warnings.warn(message, ftx.FtxWarning, stacklevel=3)
    # The user's own matplotlibrc must not change the picture.
    defaults = {k: v for k, v in matplotlib.rcParamsDefault.items() if k != "backend"}
    settings: Any = {**defaults, **_STYLE, "font.family": [*families, "sans-serif"]}
    with matplotlib.rc_context(settings), warnings.catch_warnings():
        if missing:
            warnings.filterwarnings("ignore", r"Glyph \d+ .*missing|Matplotlib currently does not")
        # It would log each fallback font that has no bold.
        log = logging.getLogger("matplotlib.font_manager")
        level = log.level
        log.setLevel(logging.ERROR)
        try:
            yield Figure(figsize=(width, height), layout="constrained")
        finally:
            log.setLevel(level)


def render(drawn: Figure, format: str, dpi: float | None = None) -> bytes:
    """The figure as `svg`, `png` or `pdf`."""
    stream = io.BytesIO()
    drawn.savefig(stream, format=format, dpi=dpi, metadata=_NO_DATES[format])
    return stream.getvalue()


def fonts_for(texts: Iterable[str]) -> tuple[list[str], list[str]]:
    """The font families that cover these texts, and the characters that no installed font has."""
    wanted = {c for text in texts for c in shown(text) if unicodedata.category(c) != "Cf"}
    wanted = {c for c in wanted if not c.isascii()}
    families: list[str] = []
    scripts = {unicodedata.name(c, "?").split()[0] for c in wanted}
    for family in _families(scripts):
        if found := wanted & _characters(family) if wanted else set():
            families.append(family)
            wanted -= found
        if not wanted:
            break
    return list(dict.fromkeys([_BASE_FONT, *families])), sorted(wanted)


def _families(scripts: Set[str]) -> Iterator[str]:
    """Matplotlib's list is a cache, which misses newer fonts."""
    yield _BASE_FONT
    manager = font_manager.fontManager
    yield from _in_order(manager.ttflist, scripts)
    known = len(manager.ttflist)
    for path in sorted(set(font_manager.findSystemFonts()) - {f.fname for f in manager.ttflist}):
        try:
            manager.addfont(path)
        except (OSError, RuntimeError, ValueError):  # a bitmap font, or a broken one
            continue
    yield from _in_order(manager.ttflist[known:], scripts)


def _in_order(fonts: Iterable[font_manager.FontEntry], scripts: Set[str]) -> list[str]:
    # Last Resort has a placeholder for everything, and TeX's fonts have encodings of their own.
    names = {
        font.name
        for font in fonts
        if font.style == "normal"
        and font.weight in (400, "normal")
        and not font.name.replace(" ", "").startswith(("LastResort", ".", "cm", "STIXNon"))
    }

    def rank(name: str) -> tuple[bool, bool, bool, int, str]:
        # A font for another script may have just a few of the letters, which would split words.
        foreign = scripts.isdisjoint(name.upper().split())
        return foreign, "Sans" not in name, "Mono" in name, len(name), name

    return sorted(names, key=rank)


@cache
def _characters(family: str) -> frozenset[str]:
    try:
        path = font_manager.findfont(
            font_manager.FontProperties(family=[family]), fallback_to_default=False
        )
        return frozenset(map(chr, font_manager.get_font(path).get_charmap()))
    except (OSError, RuntimeError, ValueError):
        return frozenset()
