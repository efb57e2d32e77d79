"""Splits R source into tokens."""

from __future__ import annotations

import re
from typing import Any

from ftx_rscript.values import LARGEST_INTEGER, RError

Token = tuple[str, Any, int]
"""Its kind ("name", "constant", "newline", "end", or an operator or keyword), value and line."""

_TOKEN = re.compile(
    r"""[^\S\n]*(?:\#[^\n]*)?(?:
      (?P<operator>\|>|<<-|->>|<-|->|<=|>=|==|!=|&&|\|\||:::?|\*\*|%[^%\n]*%|\[\[
        |[-+*/^<>=!&|~?:$@(){}\[\],;\\])
    | (?P<number>0[xX][0-9a-fA-F]+L?|(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eEdD][-+]?[0-9]+)?L?)
    | (?P<raw>[rR](?P<mark>["'])(?P<dashes>-*)[(\[{](?s:.*?)[)\]}](?P=dashes)(?P=mark))
    | (?P<name>(?:[^\W\d]|\.)[\w.\u0300-\u036f]*)
    | (?P<string>"(?:[^"\\]++|\\(?s:.))*+"|'(?:[^'\\]++|\\(?s:.))*+')
    | (?P<newline>\n)
    | (?P<backticks>`(?:[^`\\\n]|\\.)+`)
    # A PDF mixes its quotes at will, so one ends the string only where an argument can end.
    | (?P<typographic>(?:[“”„«»](?s:.*?)[“”„«»"]|[‘’](?s:.*?)[‘’'])(?=[^\S\n]*(?:[,;)\]}\n\#]|\Z)))
    | (?P<end>\Z)
    | (?P<other>.))""",
    re.VERBOSE,
)
_COMMA = re.compile(r"[0-9]+,[0-9]++(?!\.)(?:[eE][-+]?[0-9]+)?")
_KEYWORDS = frozenset("if else for in while repeat function break next".split())
_CONSTANTS = {"TRUE": True, "FALSE": False, "NULL": None, "Inf": float("inf")}
_ESCAPE = re.compile(
    r"\\(?:([0-7]{1,3})|x([0-9a-fA-F]{1,2})|[uU]\{([0-9a-fA-F]{1,8})\}"
    r"|u([0-9a-fA-F]{1,4})|U([0-9a-fA-F]{1,8})|(.))",
    re.DOTALL,
)
_LETTERS = dict(zip("nrtabfv\\\"'` \n", "\n\r\t\a\b\f\v\\\"'` \n", strict=True))


def _unescape(text: str, line: int) -> str:
    def replace(match: re.Match[str]) -> str:
        if match[6] is None:
            code = int(match[match.lastindex or 0], 8 if match[1] else 16)
            if 0 < code <= 0x10FFFF and not 0xD800 <= code <= 0xDFFF:
                return chr(code)
        elif match[6] in _LETTERS:
            return _LETTERS[match[6]]
        raise RError(f"R has no escape {match[0]}; write a backslash as \\\\", line)

    return _ESCAPE.sub(replace, text) if "\\" in text else text


def _number(text: str, line: int) -> float:
    digits = text.removesuffix("L")
    try:
        if digits[:2] in ("0x", "0X"):
            value = float(int(digits, 16))
        else:
            value = float(digits.lower().replace("d", "e"))  # as as.numeric() takes it
    except OverflowError:
        raise RError("this number is too large", line) from None
    integer = text != digits and value.is_integer() and value <= LARGEST_INTEGER
    return int(value) if integer else value


def tokenize(source: str) -> tuple[list[Token], dict[str, int]]:
    """The tokens, and warnings, each with the first line that it applies to."""
    tokens: list[Token] = []
    warnings: dict[str, int] = {}
    line = 1
    for match in _TOKEN.finditer(source):
        kind = match.lastgroup or ""
        text = match[kind]
        if kind == "operator":
            tokens.append((text, None, line))
        elif kind == "name":
            if text in _CONSTANTS:
                tokens.append(("constant", _CONSTANTS[text], line))
            else:
                tokens.append((text, None, line) if text in _KEYWORDS else ("name", text, line))
        elif kind == "number":
            slip = tokens and tokens[-1][0] == "=" and _COMMA.match(source, match.start(kind))
            if slip:
                message = f"{slip[0]} is two arguments, as in R; a decimal mark must be a point"
                warnings.setdefault(message, line)
            tokens.append(("constant", _number(text, line), line))
        elif kind in ("newline", "end"):
            tokens.append((kind, None, line))
            line += 1
        elif kind == "backticks":
            tokens.append(("name", _unescape(text[1:-1], line), line))
        elif kind == "other":
            what = "this string is never closed" if text in "\"'“”„«»‘’" else f"R has no {text!r}"
            raise RError(what, line)
        else:
            edge = len(match["dashes"]) + 2 if kind == "raw" else 0
            value = text[edge + 1 : -edge] if edge else _unescape(text[1:-1], line)
            tokens.append(("constant", value, line))
            if kind == "typographic":
                message = "typographic quotes are read as plain ones; R itself would refuse them"
                warnings.setdefault(message, line)
            line += text.count("\n")
    return tokens, warnings
