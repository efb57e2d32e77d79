"""Tables of gates and events, as CSV or XLSX."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import partial

import ftx

FIELDS = (
    *("name", "type", "inputs", "parent", "child", "k", "probability", "rate", "mttr"),
    *("test_interval", "mission_time", "frequency", "label", "top", "ignore"),
)


def _detect(file: ftx.InputFile) -> bool:
    """Only where no suffix can tell. A spreadsheet saves tab-separated text as .txt."""
    if not file.name.lower().endswith((">", ".txt")) or re.match(r"\s*[<{*#/]", file.head):
        return False
    from ftx_table.sheets import has_headings

    return has_headings(file)


def _read(files: Sequence[ftx.InputFile], draft: ftx.Draft, options: ftx.Options) -> None:
    from ftx_table.reader import read

    read(files, draft, options["table.columns"])


def _write(
    workbook: bool, model: ftx.Model, conversion: ftx.Conversion, options: ftx.Options
) -> bytes:
    from ftx_table.writer import write

    return write(model, conversion, workbook)


def _parse_columns(text: object) -> dict[str, str]:
    """From `FIELD=HEADING,...` to each heading's field."""
    pairs = (
        text.items()
        if isinstance(text, dict)
        else (p.partition("=")[::2] for p in str(text).split(","))
    )
    return {heading: ftx.parse_choice(*FIELDS)(field.strip()) for field, heading in pairs}


def _read_results(files: Sequence[ftx.InputFile], options: ftx.Options) -> ftx.Analysis:
    from ftx_table.results_reader import read_results

    return read_results(files)


@ftx.hookimpl
def ftx_formats() -> list[ftx.Format]:
    features = ftx.STATIC_FEATURES | {"demand"}
    return [
        ftx.Format(
            name="csv",
            description="a table of gates and events, or of event data alone",
            suffixes=(".csv", ".tsv"),
            features=features,
            detect=_detect,
            read=_read,
            write=partial(_write, False),
            read_results=_read_results,
            result_suffixes=(".csv", ".tsv"),
        ),
        ftx.Format(
            name="xlsx",
            description="the same in an Excel workbook",
            suffixes=(".xlsx", ".xlsm"),
            features=features,
            detect=lambda file: file.data.startswith(b"PK\3\4") and b"xl/workbook" in file.data,
            read=_read,
            write=partial(_write, True),
        ),
    ]


@ftx.hookimpl
def ftx_options() -> list[ftx.Option]:
    return [
        ftx.Option(
            name="table.columns",
            description="what unusual headings stand for, as in name=Tag,probability=Q mean",
            parse=_parse_columns,
            default={},
        )
    ]
