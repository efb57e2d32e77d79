"""Bytes to text, the same way for every reader."""

from __future__ import annotations

import codecs
import re

from ftx.diagnostics import Diagnostic, ModelError, Source

_HARD_SPACES = "\N{NO-BREAK SPACE}\N{FIGURE SPACE}\N{NARROW NO-BREAK SPACE}"

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_ADVICE = "as in --option input.encoding=windows-1252 (windows-1251 for Cyrillic)"


def parse_encoding(name: object) -> str:
    """Python's name for a text encoding."""
    try:
        b"ftx ".decode(str(name), "ignore")
        return codecs.lookup(str(name)).name
    except (LookupError, ValueError):
        raise ValueError(f"{name!r} is not a known text encoding") from None


def _evident_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark, or the zero bytes of UTF-16, give away."""
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    head = data[:400]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) // 8 and min(even, odd) < len(head) // 20 + 1:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def decode_roughly(start: bytes) -> str:
    """The start of a file, of which only the ASCII need be right."""
    text = start.decode(_evident_encoding(start) or "utf-8", "replace")
    if "\ufffd" in text[:-1] and not _evident_encoding(start):
        text = start.decode("latin-1")
    return with_plain_spaces(_tidied(text), None)


def decode(
    data: bytes, file: str, chosen: str | None, declared: str | None
) -> tuple[str, list[Diagnostic]]:
    """The text, with LF line ends, and any warnings.

    The bytes themselves count most, then the user's choice, then what the file declares:
    editors change a file's encoding without touching its declaration.
    """
    evident = _evident_encoding(data)
    encoding, doubt = evident or "utf-8", ""
    try:
        text = data.decode(encoding)
        if (
            not evident
            and not text.isascii()
            and (chosen or _legacy(declared) or "utf")[:3] != "utf"
        ):
            doubt = f"the file is valid UTF-8, and is read as that, not as {chosen or declared}"
        elif not evident and chosen and text.isascii():
            encoding = chosen  # which may have escapes, as ISO-2022 does
            text = data.decode(encoding)
    except UnicodeError as error:
        if evident:
            raise _undecodable(error, data, file, encoding, "it is damaged or cut short") from None
        encoding, doubt = (chosen, "") if chosen else _code_page(data, declared)
        advice = f"name its encoding, {_ADVICE}"
        if not chosen and _is_mostly_utf8(data):
            advice = "this line is in another encoding than the rest; type it anew"
        try:
            text = data.decode(encoding)
        except UnicodeError as error:
            raise _undecodable(error, data, file, encoding, advice) from None
    text = _tidied(text)
    if doubt and (odd := re.search(r"[^\0-\x7f][^\n\"<;,]{0,30}", text)):
        line = text.count("\n", 0, odd.start()) + 1
        if encoding != "utf-8":
            doubt += f", which gives {odd[0]!r}; if that is wrong, name its encoding, {_ADVICE}"
        return text, [Diagnostic(doubt, Source(file, line))]
    return text, []


def with_plain_spaces(text: str, quoted: str | None) -> str:
    """Non-breaking spaces become plain ones, except within what matches the pattern `quoted`."""
    if text.isascii() or not any(space in text for space in _HARD_SPACES):
        return text
    pattern = f"{quoted or '(?!)'}|(?P<hard>[{_HARD_SPACES}])"
    return re.sub(pattern, lambda match: " " if match["hard"] else match[0], text, flags=re.DOTALL)


def _tidied(text: str) -> str:
    """Ctrl-Z ends a file that the `copy` of Windows has joined."""
    return text.lstrip("\ufeff").removesuffix("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _undecodable(
    error: UnicodeError, data: bytes, file: str, encoding: str, advice: str
) -> ModelError:
    before = data[: getattr(error, "start", 0)]
    line = _tidied(before.decode(_evident_encoding(data) or "latin-1", "replace")).count("\n") + 1
    return ModelError(Diagnostic(f"the file is not valid {encoding}; {advice}", Source(file, line)))


def _legacy(declared: str | None) -> str | None:
    """The declared encoding, if it is not Unicode and the declaration can have been in it."""
    try:
        name = parse_encoding(declared) if declared else "ascii"
        if name.startswith(("utf", "ascii")) or b"<?\\u0041".decode(name) != "<?\\u0041":
            return None
    except ValueError:
        return None
    return "cp1252" if name == "iso8859-1" else name  # as browsers do, for its quotes and dashes


def _is_mostly_utf8(data: bytes) -> bool:
    text = data.decode("utf-8", "replace")
    return text.count("\ufffd") * 2 <= len(text) - len(text.encode("ascii", "ignore"))


def _code_page(data: bytes, declared: str | None) -> tuple[str, str]:
    """For what is not UTF-8: its encoding, and any doubt about that."""
    from ftx.code_pages import fitting_code_pages

    legacy, fitting = _legacy(declared), [] if _is_mostly_utf8(data) else fitting_code_pages(data)
    if legacy and (legacy not in ("cp1251", "cp1252") or legacy in fitting or not fitting):
        return legacy, ""
    if not fitting:
        return "utf-8", ""
    name = fitting[0].replace("cp", "windows-")
    return fitting[0], f"the file is not in {declared or 'UTF-8'}, and is read as {name}"
