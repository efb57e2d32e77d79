"""Which line each key is on. tomllib does not say, so its input is scanned once more."""

from __future__ import annotations

import re
import tomllib
from collections import Counter

Key = tuple[str | int, ...]

_PART = r"""(?:[A-Za-z0-9_-]++|"(?:[^"\\\n]|\\.)*"|'[^'\n]*')"""
_DOTTED = rf"{_PART}(?:[ \t]*\.[ \t]*{_PART})*"
_START = re.compile(rf"[ \t]*(?:(\[\[?)[ \t]*({_DOTTED})[ \t]*\]\]?|({_DOTTED})[ \t]*=)")
QUOTED = (
    r'''"""(?:[^\\]|\\.)*?(?:"{3,5}|\\?\Z)|"(?:[^"\\\n]|\\.)*+"?|'''
    r"'''.*?(?:'{3,5}|\Z)|'[^'\n]*'?|#[^\n]*"
)
"""A string or a comment. One that is never closed matches too, so that it is scanned once."""
_IN_VALUE = re.compile(rf"{QUOTED}|[\[\]{{}}\n]", re.DOTALL)
# tomllib recurses on brackets, and takes memory in the square of the parts of a key.
DEEPEST = 200
_LONG_KEY = rf"(?:\.[ \t]*+{_PART}[ \t]*+){{{DEEPEST}}}"
_NESTING = re.compile(rf"{QUOTED}|(?P<open>[\[{{])|(?P<close>[\]}}])|(?P<key>{_LONG_KEY})", re.S)


def _parts(dotted: str) -> Key:
    return tuple(
        tomllib.loads(f"k = {part}")["k"] if part[0] in "\"'" else part
        for part in re.findall(_PART, dotted)
    )


def too_deep(text: str) -> int | None:
    """The line at which brackets, or the parts of a key, pass the limit."""
    depth = 0
    for token in _NESTING.finditer(text):
        if token.lastgroup:
            depth += 1 if token["open"] else -1
            if token["key"] or depth > DEEPEST:
                return text.count("\n", 0, token.start()) + 1
    return None


def key_lines(text: str) -> dict[Key, int]:
    """For valid TOML. The keys within an inline table are not listed."""
    lines: dict[Key, int] = {}
    entries: Counter[Key] = Counter()
    table: Key = ()
    position, line = 0, 1
    while position < len(text):
        end = position
        if start := _START.match(text, position):
            end = start.end()
            if start[1]:
                key = table = _parts(start[2])
                if start[1] == "[[":
                    entries[key] += 1
                    key = table = (*table, entries[key] - 1)
            else:
                key = (*table, *_parts(start[3]))
            for length in range(1, len(key) + 1):
                lines.setdefault(key[:length], line)
        depth = 0
        for token in _IN_VALUE.finditer(text, end):
            depth += (token[0] in "[{") - (token[0] in "]}")
            if token[0] == "\n" and not depth:
                end = token.end()
                break
        else:
            break
        line += text.count("\n", position, end)
        position = end
    return lines
