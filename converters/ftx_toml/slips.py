"""What people write that TOML, or our expressions, would take another way."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress

import ftx
from ftx_toml.lines import QUOTED

_EXPONENT = r"(?:[eEdD][+-]?[0-9]+)?"
_NUMBER = re.compile(
    rf"{QUOTED}|(?<=[=\[,])(?P<gap>\s*+)(?P<number>"
    rf"[+-]?(?:[0-9]++\.?[0-9]*+|\.[0-9]+){_EXPONENT}(?=[ \t]*(?:,(?![0-9])|[\]}}#\n]|\Z)))"
    rf"|(?<==)(?P<space>[ \t]*+)(?P<comma>[+-]?[0-9]+,[0-9]+{_EXPONENT})(?=[ \t]*(?:[#\n]|\Z))",
    re.DOTALL,
)
_NOT_TOML = re.compile(r"[dD]|\.(?![0-9])|(?<![0-9])\.|,")
_COMMA = re.compile(rf"(?<![\w.'])(?:0,[0-9]+{_EXPONENT}|[1-9],[0-9]+[eEdD][+-]?[0-9]+)(?![\w.])")


def with_toml_numbers(text: str, file: ftx.InputFile, draft: ftx.Draft) -> str:
    """`.5`, `1.D-3` and `0,5` respelled, with a warning for the first."""
    first = True

    def respelled(match: re.Match[str]) -> str:
        nonlocal first
        if _NOT_TOML.search(number := match["number"] or match["comma"] or ""):
            with suppress(ValueError):  # then TOML's own error stands
                value = ftx.parse_number(number, decimal_comma=True)
                if first:
                    message = f"{number} is read as {value!r}, which is how TOML needs it written"
                    draft.warn(message, file.at(text.count("\n", 0, match.end()) + 1))
                first = False
                return f"{match['gap'] or match['space'] or ''}{value!r}"
        return match[0]

    return _NUMBER.sub(respelled, text)


def decimal_commas(value: object) -> Iterator[str]:
    """`exponential(0,5)` is valid, and has a rate of 0."""
    if isinstance(value, str) and not re.search(r"[0-9]\.[0-9]", value):
        for number in _COMMA.findall(value):
            yield (
                f"{number} is read as two numbers; write {number.replace(',', '.')} for one, "
                f"or {number.replace(',', ', ')} for two"
            )
