"""Bytes to text, the same way for every reader."""

from __future__ import annotations

import codecs

from ftx.diagnostics import Diagnostic, ModelError, Source

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def parse_encoding(name: object) -> str:
    """Python's name for a text encoding."""
    try:
        b"ftx ".decode(str(name), "ignore")
        return codecs.lookup(str(name)).name
    except (LookupError, ValueError):
        raise ValueError(f"{name!r} is not a known text encoding") from None


def evident_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark, or the zero bytes of UTF-16, give away."""
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    head = data[:400]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) // 8 and min(even, odd) < len(head) // 20 + 1:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def decode(
    data: bytes, file: str, chosen: str | None, declared: str | None
) -> tuple[str, list[Diagnostic]]:
    """The text, with LF line ends, and any warnings.

    The bytes themselves count most, then the user's choice, then what the file declares:
    editors change a file's encoding without touching its declaration.
    """
    warnings = []
    encoding = evident_encoding(data) or chosen
    if encoding is None:
        encoding = "utf-8"
        legacy = None if data.isascii() else _legacy(declared)
        if legacy and _is_utf8(data):
            message = f"the file declares {declared} but is valid UTF-8, and is read as that"
            warnings.append(Diagnostic(message, Source(file, 1)))
        elif legacy:
            encoding = legacy
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        message = (
            f"the file is not valid {encoding}; name its encoding, as in "
            "--option input.encoding=windows-1252 (windows-1251 for Cyrillic)"
        )
        raise ModelError(Diagnostic(message, Source(file, line))) from None
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n"), warnings


def _legacy(declared: str | None) -> str | None:
    try:
        name = parse_encoding(declared) if declared else None
    except ValueError:
        return None
    return None if name is None or name.startswith(("utf", "ascii")) else name


def _is_utf8(data: bytes) -> bool:
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return False
    return True
