"""CSV text as rows of cells, and the signs that a row is not what its writer meant."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from typing import Any

import ftx

Grid = list[tuple[int, Sequence[Any]]]  # each row with its line

TITLE_ROWS = 30
_GUARD = re.compile(r"^'(?=[\s\x00-\x1f]*[=+\-@']|\s)")  # keeps a spreadsheet from running a cell
_SPLIT_NUMBER = re.compile(r"[0-9]+,(?P<decimals>[0-9]+)(?P<exponent>[eEdD][+-]?[0-9]+)?%?")
_FRACTIONS = ("probability", "rate", "value")


def split(file: ftx.InputFile, marks: str, fit: Callable[[Grid], Any]) -> tuple[str, Grid]:
    """Whichever of the marks gives the best fit, and the rows as split at it."""
    text = file.text(quoted=r'"[^"]*"|[^\s,;|"][^,;|\t\n]*')
    csv.field_size_limit(max(csv.field_size_limit(), len(text)))  # a cell may list many inputs

    def parsed(delimiter: str, strict: bool) -> Iterator[tuple[int, Sequence[Any]]]:
        padded = delimiter != "\t" and "\t" in text  # csv skips only blanks before a quote
        plain = re.sub(rf'(?<=\{delimiter})[ \t]+(?="[^"])', "", text) if padded else text
        reader = csv.reader(
            io.StringIO(plain), delimiter=delimiter, skipinitialspace=True, strict=strict
        )
        try:
            for row in reader:
                if any(cells := [_GUARD.sub("", cell.strip()) for cell in row]):
                    yield reader.line_num, cells
        except csv.Error as error:
            raise ftx.ModelError(
                ftx.Diagnostic(f"this is not valid CSV: {error}", file.at(reader.line_num))
            ) from None

    best = max(marks, key=lambda mark: fit(list(islice(parsed(mark, False), TITLE_ROWS))))
    return best, list(parsed(best, True))


def more_than_titles(file: ftx.InputFile, above: Grid, sheet: str = "") -> list[ftx.Diagnostic]:
    """Rows above the headings may be another table, or data that a sort has put there."""
    lines = [line for line, row in above if sum(cell not in (None, "") for cell in row) > 1]
    where = f" in {sheet!r}" * bool(sheet)
    message = f"the rows above the headings{where} are taken as a title, and are not read"
    return [ftx.Diagnostic(message, file.at(line)) for line in lines[:1]]


def doubts(
    file: ftx.InputFile, mark: str, fields: Sequence[str | None], numeric: Sequence[str], rows: Grid
) -> Iterator[ftx.Diagnostic]:
    """Where a decimal comma may have split a number, or the file may be cut short. `fields` has
    each column's, and `numeric` those that hold numbers."""
    columns = [i for i, field in enumerate(fields) if field in numeric] if mark == "," else []
    for line, row in rows:
        for i in (i for i in columns if i + 1 < len(row)):
            if not (number := _SPLIT_NUMBER.fullmatch(",".join(row[i : i + 2]))):
                continue
            advice = "if it is one number, write its decimal comma as a point"
            doubt = ftx.Diagnostic(f"{number[0]} is in two cells; {advice}", file.at(line))
            if len(row) > len(fields) or re.match("0[0-9]", number["decimals"]):
                raise ftx.ModelError(doubt)
            if fields[i] in _FRACTIONS or number["exponent"] or fields[i + 1] not in numeric:
                yield doubt
    whole = rows[1:] and all(len(row) >= len(fields) for _, row in rows[:-1])
    if (
        whole
        and len(rows[-1][1]) < len(fields)
        and not file.data.rstrip(b"\0").endswith((b"\n", b"\r"))
    ):
        message = "the last row alone lacks its last cells; is the file cut short?"
        yield ftx.Diagnostic(message, file.at(rows[-1][0]))
