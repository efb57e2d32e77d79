"""An Excel workbook's sheets as rows of values."""

from __future__ import annotations

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

import openpyxl

import ftx
from ftx_table.delimited import Grid

MOST_CELLS = 20_000_000  # with the empty ones before them, which take no room in the file
_FORMULA = re.compile(rb"[<:]f[\s/>]|<\0")  # or a part in UTF-16, which may hide one


def grids(file: ftx.InputFile) -> list[tuple[str, Grid]]:
    """Each sheet's rows that hold anything, after the prefix that its cells' names have."""
    # Packed anew, so that openpyxl unzips nothing which has not passed the limit on size.
    computes = False
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for name, data in file.unzipped().items():
            if name:
                archive.writestr(name, data)
                computes = computes or bool(_FORMULA.search(data))
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions, which hold no data
            return list(_sheets(file, packed, computes))
    except (ftx.FtxError, MemoryError):
        raise
    except Exception as error:  # openpyxl lets through whatever its parsers raise
        message = f"cannot read the workbook: {error.__cause__ or error}"
        raise ftx.ModelError(ftx.Diagnostic(message, file.at())) from None


def _sheets(file: ftx.InputFile, packed: io.BytesIO, computes: bool) -> Iterator[tuple[str, Grid]]:
    # Only a read-only workbook makes no cells for a merged or formatted range. It gives either
    # values or formulas, so one that `computes` is read twice.
    books: list[Any] = [
        openpyxl.load_workbook(packed, read_only=True, data_only=only)
        for only in (True, False)[: 1 + computes]
    ]
    count = 0
    for views in zip(*(book.worksheets for book in books), strict=True):
        for view in views:
            view.reset_dimensions()  # some programs state them wrongly
        sheet = views[0]
        grid: Grid = []
        for number, rows in enumerate(zip(*(view.rows for view in views), strict=True), 1):
            row, typed = rows[0], rows[-1]
            if (count := count + max(len(row), 16)) > MOST_CELLS:
                message = (
                    f"the sheets reach over more than {MOST_CELLS:,} cells; delete the empty rows "
                    f"and columns of {sheet.title!r}"
                )
                raise ftx.LimitError(ftx.Diagnostic(message, file.at()))
            if not row:
                continue
            for cell, entry in zip(row, typed, strict=True):
                if entry.value is not None and (
                    cell.data_type == "e"
                    or (cell.value is None and (cell.data_type, entry.data_type) == ("n", "f"))
                ):
                    message = (
                        f"cell {sheet.title}!{entry.coordinate} is a formula with no value; "
                        "recalculate and save the workbook"
                    )
                    raise ftx.ModelError(ftx.Diagnostic(message, file.at(number)))
            values = [c.value.strip() if isinstance(c.value, str) else c.value for c in row]
            if values.count(None) < len(values):
                grid.append((number, values))
        yield f"{sheet.title}!", grid
