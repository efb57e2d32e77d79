"""Results from any tool, as CSV: a target in each row, with its value."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from decimal import Decimal

import ftx
from ftx_table.delimited import Grid, doubts, more_than_titles, split
from ftx_table.sheets import heading_key

_HEADINGS = {
    **dict.fromkeys(["target", "name", "top", "gate", "sequence"], "target"),
    **{field: field for field in ("value", "probability", "frequency", "mttf", "time", "cutoff")},
}
_MEASURES = ("value", "probability", "frequency", "mttf")
_LEAST_DIGITS = 2  # a spreadsheet drops the zeros at the end, so 0.5 may be exact


def read_results(files: Sequence[ftx.InputFile]) -> ftx.Analysis:
    results: list[ftx.Result] = []
    warnings = []
    for file in files:
        mark, rows = split(file, ";\t,|", _fit)
        start = next((i for i, (_, row) in enumerate(rows) if _is_header(row)), None)
        line, headings = (1, ["target", "value"]) if start is None else rows[start]
        fields = [_HEADINGS.get(heading_key(heading)) for heading in headings]
        if twice := next((f for f in fields if f and fields.count(f) > 1), None):
            raise ftx.ModelError(ftx.Diagnostic(f"two columns could be the {twice}", file.at(line)))
        if ignored := [h for h, field in zip(headings, fields, strict=True) if h and not field]:
            message = f"these columns are not read: {', '.join(ignored)}"
            warnings.append(ftx.Diagnostic(message, file.at(line)))
        warnings += more_than_titles(file, rows[: start or 0])
        body = rows[0 if start is None else start + 1 :]
        for line, row in body:
            try:
                if any(c for i, c in enumerate(row) if not "".join(headings[i : i + 1])):
                    raise ValueError(
                        "a cell is under no heading; is a decimal comma not in quotes?"
                    )
                results += _results({f: c for f, c in zip(fields, row, strict=False) if f and c})
            except ValueError as error:
                advice = "; expected the columns target and value" * (start is None)
                raise ftx.ModelError(ftx.Diagnostic(f"{error}{advice}", file.at(line))) from None
        warnings += doubts(file, mark, fields, (*_MEASURES, "time", "cutoff"), body)
    return ftx.Analysis(results=results, warnings=warnings)


def _is_header(row: Sequence[str]) -> bool:
    fields = {_HEADINGS.get(heading_key(cell)) for cell in row}
    return "target" in fields and not fields.isdisjoint(_MEASURES)


def _fit(rows: Grid) -> tuple[bool, bool]:
    return any(_is_header(row) for _, row in rows), all(row[1:] for _, row in rows)


def _number(text: str) -> float:
    return ftx.parse_number(text, decimal_comma=True)


def _results(cells: dict[str, str]) -> Iterator[ftx.Result]:
    """One for each value, since each has digits of its own."""
    if "target" not in cells or cells.keys().isdisjoint(_MEASURES):
        raise ValueError("a row needs a target and a value")
    for field in (field for field in _MEASURES if field in cells):
        text = cells[field]
        value = math.inf if (field, text.lower()) == ("mttf", "inf") else _number(text)
        digits = len(Decimal(re.sub("[eEdD].*|[,\N{MINUS SIGN}]", "", text)).as_tuple().digits)
        conventions = {"digits": str(max(digits, _LEAST_DIGITS))}
        if field == "value":
            conventions["value"] = "a frequency, or else a probability"
        if "cutoff" in cells:
            conventions["cutoff"] = str(_number(cells["cutoff"]))
        yield ftx.Result(
            target=cells["target"],
            solver="table",
            exact=False,
            conventions=conventions,
            time=_number(cells["time"]) if "time" in cells else math.nan,
            probability=None,
        ).replace(**{"probability" if field == "value" else field: value})
