"""SAPHIRE's MAR-D flat files, and the .JSInp files of its solver SAPHSOLVE."""

from __future__ import annotations

import re
from collections.abc import Sequence

import ftx

READ = ("FTL", "BEI", "BED", "FTD", "GTD", "ETD", "ESD", "ETA", "ETL", "SQL", "SQA", "FAD", "FAA")
NOT_APPLIED = {
    **dict.fromkeys(["FAS", "FAY", "FTY", "ETY", "SQY"], "rules that post-process cut sets"),
    "ETR": "linkage rules and the flag sets that they assign",
    "CSI": "change sets and flag sets",
    "BEC": "definitions of compound events",
    "BER": "definitions of common-cause events",
}
RESULTS = ("FTC", "FTA", "SQC", "ESC", "GTA", "BEA")  # nothing in these bears on the model

_IN_ZIP = rb"(?i)\.(?:FTL|BEI)"


def _read_mard(files: Sequence[ftx.InputFile], draft: ftx.Draft, options: ftx.Options) -> None:
    from ftx_saphire.mard_reader import read

    read(files, draft, options)


def _write_mard(model: ftx.Model, conversion: ftx.Conversion, options: ftx.Options) -> bytes:
    from ftx_saphire.mard_writer import write

    return write(model, conversion)


def _read_jsinp(files: Sequence[ftx.InputFile], draft: ftx.Draft, options: ftx.Options) -> None:
    from ftx_saphire.jsinp_reader import read

    for file in files:
        read(file, draft, options)


def _write_jsinp(model: ftx.Model, conversion: ftx.Conversion, options: ftx.Options) -> str:
    from ftx_saphire.jsinp_writer import write

    return write(model, conversion)


def _native(model: ftx.Model, request: ftx.Request, result: ftx.Result) -> ftx.Result:
    if request.options["saphire.success"] != "native" or not {"saphire", "jsinp"} & {
        *model.read_as
    }:
        return result
    from ftx_saphire.sequences import as_saphire_has_it

    return as_saphire_has_it(model, request, result)


def _read_results(files: Sequence[ftx.InputFile], options: ftx.Options) -> ftx.Analysis:
    from ftx_saphire.results_reader import read_results

    return read_results(files, options)


@ftx.hookimpl
def ftx_formats() -> list[ftx.Format]:
    return [
        ftx.Format(
            name="saphire",
            description="SAPHIRE MAR-D: a folder, a zip, an index or loose files",
            suffixes=(
                ".zip",
                ".mard",
                *(f".{kind.lower()}" for kind in (*READ, *NOT_APPLIED, *RESULTS)),
            ),
            features=ftx.STATIC_FEATURES | {"demand"},
            detect=lambda file: (
                file.data.startswith(b"PK\3\4")
                and bool(re.search(_IN_ZIP, file.data[-65536:]))
                and b"xl/workbook" not in file.data
            ),
            read=_read_mard,
            write=_write_mard,
            reads_folders=True,
            read_results=_read_results,
            result_suffixes=(".fta", ".ftc"),
        ),
        ftx.Format(
            name="jsinp",
            description="SAPHSOLVE input",
            suffixes=(".jsinp",),
            features=ftx.STATIC_FEATURES,
            detect=lambda file: (
                file.head.lstrip().startswith("{") and '"saphiresolveinput"' in file.head
            ),
            read=_read_jsinp,
            write=_write_jsinp,
        ),
    ]


@ftx.hookimpl
def ftx_reviews() -> list[ftx.Review]:
    description = "under saphire.success=native, gives the min-cut upper bound as SAPHIRE does"
    return [ftx.Review(name="saphire", description=description, apply=_native)]


@ftx.hookimpl
def ftx_options() -> list[ftx.Option]:
    return [
        ftx.Option(
            name="saphire.success",
            description="success branches are 'exact', or 'native' to follow the process flags",
            parse=ftx.parse_choice("exact", "native"),
            default="exact",
        ),
        ftx.Option(
            name="saphire.model_type",
            description="which of an event's rows to take, where it has several",
            parse=lambda text: str(text).upper(),
            default="RANDOM",
        ),
    ]
