"""A MAR-D project's files, wherever they are, as sections of rows."""

from __future__ import annotations

import io
import json
import os
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

import ftx
from ftx_saphire import NOT_APPLIED, READ, RESULTS

NAME_NOTE = "* ftx name "
"""A comment that holds a name in the file, and then as JSON its name in the model."""
MOST_UNZIPPED = 1 << 30


class Row(NamedTuple):
    text: str
    source: ftx.Source

    def fields(self, count: int) -> list[str]:
        """At least this many. There is no quoting."""
        found = [field.strip() for field in self.text.split(",")]
        return found + [""] * (count - len(found))


class Section(NamedTuple):
    keys: list[str]  # the first is the project
    rows: list[Row]
    source: ftx.Source


def _kind(name: str) -> str:
    return name.rpartition(".")[2].upper()  # the stem may be empty


def _members(file: ftx.InputFile, draft: ftx.Draft) -> Iterator[ftx.InputFile]:
    if os.path.isdir(file.path):
        for folder, _, names in sorted(os.walk(file.path)):
            yield from (
                ftx.InputFile(os.path.join(folder, n), file.encoding)
                for n in sorted(names)
                if _kind(n) != "MARD"
            )
    elif file.data.startswith(b"PK\3\4"):
        try:
            with zipfile.ZipFile(io.BytesIO(file.data)) as archive:
                items = [
                    i
                    for i in archive.infolist()
                    if not i.is_dir()
                    and _kind(i.filename) != "MARD"
                    and "__MACOSX" not in i.filename
                ]
                if sum(item.file_size for item in items) > MOST_UNZIPPED:
                    raise ftx.LimitError(ftx.Diagnostic("the zip holds more than 1 GB", file.at()))
                yield from (
                    ftx.InputFile(f"{file.name}/{i.filename}", file.encoding, archive.read(i))
                    for i in items
                )
        except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError) as error:
            raise ftx.ModelError(
                ftx.Diagnostic(f"cannot read the zip: {error}", file.at())
            ) from None
    elif _kind(file.path) == "MARD":
        folder = os.path.dirname(file.path) or "."
        # Windows ignores case. Looking among what is there also keeps an index within its folder.
        present = {
            os.path.relpath(p, folder).lower(): p
            for top, _, names in os.walk(folder)
            for p in (os.path.join(top, n) for n in names)
        }
        for number, line in enumerate(_text(file).split("\n"), 1):
            if path := present.get(os.path.normpath(line.strip().replace("\\", "/")).lower()):
                yield ftx.InputFile(path, file.encoding)
            elif line.strip() and _kind(line.strip()) in (*READ, *NOT_APPLIED):
                draft.warn(
                    f"{line.strip()} is not in the index's folder, and is not read", file.at(number)
                )
    else:
        yield file


def _text(file: ftx.InputFile) -> str:
    try:
        return file.text()
    except ftx.ModelError:
        if file.encoding:
            raise
        return ftx.InputFile(
            file.path, "latin-1", file.data.decode("cp1252", "replace").encode("latin-1", "replace")
        ).text()


class Project:
    def __init__(self, files: Sequence[ftx.InputFile], draft: ftx.Draft) -> None:
        self._files: dict[str, list[tuple[ftx.InputFile, str]]] = {}
        self._names: dict[str, str] = {}
        for file in (member for given in files for member in _members(given, draft)):
            kind = _kind(file.path)
            if kind in READ:
                self._files.setdefault(kind, []).append((file, _text(file)))
            elif kind in NOT_APPLIED:
                self._report(file, NOT_APPLIED[kind], draft)
            elif kind not in RESULTS:
                draft.warn("this kind of file is not read", file.at())
        if not self._files:
            raise ftx.ModelError(
                ftx.Diagnostic(
                    "there is no MAR-D file here, such as an .FTL or a .BEI", files[0].at()
                )
            )
        for _, text in self._files.get("FTL", ()):
            for line in (line for line in text.split("\n") if line.startswith(NAME_NOTE)):
                with suppress(ValueError):  # then it is only a comment
                    word, original = line.removeprefix(NAME_NOTE).split(None, 1)
                    self._names[word] = str(json.loads(original))

    @staticmethod
    def _report(file: ftx.InputFile, what: str, draft: ftx.Draft) -> None:
        if any(
            row.text[0] != "|"
            for section in list(_sections(file, _text(file)))
            for row in section.rows
        ):
            draft.warn(
                f"these {what} are not applied, so results can differ from SAPHIRE's", file.at()
            )

    def name(self, word: str) -> str:
        """As the model has it."""
        return self._names.get(word.upper(), word.upper())

    def sections(self, kind: str) -> list[Section]:
        return [
            section for file, text in self._files.get(kind, ()) for section in _sections(file, text)
        ]

    def rows(self, kind: str) -> list[Row]:
        return [row for section in self.sections(kind) for row in section.rows]


def _sections(file: ftx.InputFile, text: str) -> Iterator[Section]:
    header: list[Row] = []
    section = None
    for number, line in enumerate(text.replace("\ufeff", "").split("\n"), 1):
        row = Row(line.strip(), file.at(number))
        if not row.text or line.startswith("*") or row.text == "\x1a":
            continue
        if row.text.upper() == "^EOS":
            section, header = None, []
        elif section is not None:
            section.rows.append(row)
        else:
            header.append(row)
            if row.text.endswith("="):
                keys = "".join(r.text for r in header)[:-1].split(",")
                section, header = Section([key.strip() for key in keys], [], header[0].source), []
                yield section
    if header and _kind(file.path) == "FAD":  # it has no header
        yield Section([], header, file.at(1))
    elif header and _kind(file.path) in READ:
        raise ftx.ModelError(
            ftx.Diagnostic(
                "expected a header that ends in =, as in PROJECT, TREE =", header[0].source
            )
        )
