"""The Galileo format of dynamic fault trees, as Storm reads it."""

from __future__ import annotations

import re
from collections.abc import Sequence

import ftx

_TOPLEVEL = r"""(?mi)(?:^|[;\r])[ \t]*toplevel\s+(?:"[^"\n]*"|[^\s;"=<]+)\s*;"""


def _read(files: Sequence[ftx.InputFile], draft: ftx.Draft, options: ftx.Options) -> None:
    from ftx_galileo.reader import read

    read(files, draft)


def _write(model: ftx.Model, conversion: ftx.Conversion, options: ftx.Options) -> str:
    from ftx_galileo.writer import write

    return write(model, conversion)


@ftx.hookimpl
def ftx_formats() -> list[ftx.Format]:
    return [
        ftx.Format(
            name="galileo",
            description="Galileo dynamic fault trees",
            suffixes=(".dft", ".galileo"),
            features={"atleast", "inhibit", "dependency", "pand", "spare", "restriction"},
            detect=lambda file: re.search(_TOPLEVEL, file.head) is not None,
            read=_read,
            write=_write,
        )
    ]
