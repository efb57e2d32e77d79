"""The pieces that the page is put together from. Arguments named `text` are escaped here."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import ftx
from ftx_report.lettering import escape, number

DIGITS = 6
_MOST_UNSCROLLED = 20  # rows
_MOST_AT_ONCE = 1000


class Cell(NamedTuple):
    """Markup, and the value that it sorts by."""

    markup: str
    value: float | None = None


Entry = Cell | str | int | float | None


def text(value: str) -> str:
    """Isolated, so that a name which runs from right to left cannot reorder what is around it."""
    return escape(value) if value.isascii() else f"<bdi>{escape(value)}</bdi>"


def span(bounds: tuple[float, float] | None) -> str | None:
    return bounds and " to ".join(number(bound, DIGITS) for bound in bounds)


def bar(share: float | None, words: str | None = None) -> Cell:
    """A number from 0 to 1, with a bar of that length."""
    if share is None or math.isnan(share):
        return Cell("" if share is None else "undefined", math.nan)
    length = 100 * min(abs(share), 1)
    return Cell(
        f'<span class="bar" style="--length:{length:.1f}%">{words or number(share)}</span>', share
    )


def _cell(entry: Entry, digits: int) -> Cell:
    if isinstance(entry, Cell):
        return entry
    if isinstance(entry, str):
        return Cell(text(entry))
    if entry is None:
        return Cell("")
    if isinstance(entry, int):
        return Cell(f"{entry:,}", float(min(entry, 10**308)))
    return Cell(number(entry, digits), entry)


def table(
    headings: Sequence[str],
    rows: Sequence[Sequence[Entry]],
    *,
    kind: str = "",
    digits: int = DIGITS,
    selectable: bool = False,
) -> str:
    """One that sorts by any column. Columns with nothing in them are left out."""
    cells = [[_cell(entry, digits) for entry in row] for row in rows]
    columns = list(zip(*cells, strict=True))
    kept = [i for i, column in enumerate(columns) if any(cell.markup for cell in column)]
    classes = [' class="number"' * any(c.value is not None for c in column) for column in columns]

    def data(cell: Cell, i: int) -> str:
        known = cell.value is not None and not math.isnan(cell.value)
        value = str(cell.value).replace("inf", "Infinity")
        key = f' data-value="{value}"' * known
        return f"<td{classes[i]}{key}>{cell.markup}</td>"

    long = " long" * (len(rows) > _MOST_UNSCROLLED) + " waiting" * (len(rows) > _MOST_AT_ONCE)
    head = "".join(
        f'<th scope="col"{classes[i]}><button type="button">{text(headings[i])}</button></th>'
        for i in (kept if headings else ())
    )
    body = "\n".join(
        f'<tr data-row="{place}"' + ' tabindex="0"' * selectable + ">"
        f"{''.join(data(row[i], i) for i in kept)}</tr>"
        for place, row in enumerate(cells)
    )
    return (
        f'<div class="scroll{long}"><table class="{kind}"><thead><tr>{head}</tr></thead>'
        f"<tbody>{body}</tbody></table></div>"
    )


def capitalised(headings: Sequence[str]) -> list[str]:
    """But for a symbol, such as k."""
    return [word[:1].upper() + word[1:] if word[1:] else word for word in headings]


def plain_table(source: ftx.Table) -> str:
    return panel(
        source.title, table(capitalised(source.headings), source.rows, digits=source.digits)
    )


def facts(pairs: Iterable[tuple[str, str]], kind: str = "facts") -> str:
    """Of a name and its markup."""
    items = (f"<div><dt>{text(name)}</dt><dd>{markup}</dd></div>" for name, markup in pairs)
    return f'<dl class="{kind}">{"".join(items)}</dl>'


def note(*sentences: str) -> str:
    return (
        f'<p class="note">{text(" ".join(filter(None, sentences)))}</p>' if any(sentences) else ""
    )


def panel(title: str, *parts: str, kind: str = "") -> str:
    return f'<section class="panel {kind}"><h3>{text(title)}</h3>{"".join(parts)}</section>'


def row_of(*panels: str) -> str:
    return f'<div class="row">{"".join(panels)}</div>' if any(panels) else ""


def folded(title: str, markup: str, is_open: bool = False) -> str:
    return f"<details{' open' * is_open}><summary>{text(title)}</summary>{markup}</details>"


def standing(result: ftx.Result) -> str:
    word = "exact" if result.exact else "approximate"
    return f'<span class="badge {word}">{word}</span>'
