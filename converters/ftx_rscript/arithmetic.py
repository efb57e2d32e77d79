"""R's operators, over vectors."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Sequence
from typing import Any

from ftx_rscript.values import (
    LONGEST_VECTOR,
    RLimit,
    Timed,
    Unknown,
    Vector,
    as_text,
    atoms,
    derived,
    number,
    numbers,
    vector,
)


def _divide(a: float, b: float) -> float:
    return a / b if b else math.copysign(math.inf, a) if a and a == a else math.nan


def _power(a: float, b: float) -> float:
    try:
        return math.pow(a, b)
    except OverflowError:
        return math.inf
    except ValueError:
        return math.inf if a == 0 else math.nan


def _modulo(a: float, b: float) -> float:
    if isinstance(a, Timed) or isinstance(b, Timed):
        return apply("-", a, apply("*", b, _quotient(a, b)))  # type: ignore[no-any-return]
    return a % b if b else math.nan


def _quotient(a: float, b: float) -> float:
    value = a // b if b else _divide(a, b)
    return derived(value, "floor", derived(_divide(a, b), "div", a, b))


_ARITHMETIC: dict[str, tuple[Callable[[Any, Any], Any], str | None]] = {
    "+": (operator.add, "add"),
    "-": (operator.sub, "sub"),
    "*": (operator.mul, "mul"),
    "/": (_divide, "div"),
    "^": (_power, "pow"),
    "**": (_power, "pow"),
    "%%": (_modulo, None),
    "%/%": (_quotient, None),
    "&": (lambda a, b: bool(a and b), "and"),
    "|": (lambda a, b: bool(a or b), "or"),
}
_COMPARISONS = {
    "==": (operator.eq, "eq"),
    "!=": (operator.ne, "df"),
    "<": (operator.lt, "lt"),
    ">": (operator.gt, "gt"),
    "<=": (operator.le, "leq"),
    ">=": (operator.ge, "geq"),
}


def recycled(*vectors: Sequence[Any]) -> list[tuple[Any, ...]]:
    """The items side by side, with shorter vectors repeated."""
    length = max(map(len, vectors)) if all(vectors) else 0
    return [tuple(items[i % len(items)] for items in vectors) for i in range(length)]


def names_of(value: Any) -> Sequence[str] | None:
    return value.names if isinstance(value, Vector) and value.kind == "atomic" else None


def span(start: float, stop: float, step: float) -> Any:
    count = (stop - start) / step if step else 0 if start == stop else math.inf
    if not abs(count) < LONGEST_VECTOR:
        raise RLimit(f"a vector is longer than {LONGEST_VECTOR:,}")
    return vector(start + i * step for i in range(math.floor(count + 1e-10) + 1))


def apply(sign: str, left: Any, right: Any) -> Any:
    if sign == ":":
        start, stop = number(left), number(right)
        return span(
            int(start) if float(start).is_integer() else start, stop, 1 if stop >= start else -1
        )
    if sign == "%in%":
        textual = any(isinstance(item, str) for item in (*atoms(left), *atoms(right)))
        key: Callable[[Any], Any] = as_text if textual else float
        known = set(map(key, atoms(right)))
        return vector(key(item) in known for item in atoms(left))
    if sign not in _ARITHMETIC and sign not in _COMPARISONS:
        raise Unknown(f"the operator {sign}")
    if any(getattr(side, "kind", "") in ("matrix", "frame") for side in (left, right)):
        raise Unknown("arithmetic on a whole table")
    function, name = _ARITHMETIC.get(sign) or _COMPARISONS[sign]
    read = numbers if sign in _ARITHMETIC else atoms
    results = []
    for a, b in recycled(read(left), read(right)):
        if isinstance(a, str) or isinstance(b, str):
            if name not in ("eq", "df"):
                raise Unknown("the order of strings in R's locale")
            results.append(function(as_text(a), as_text(b)))
            continue
        value = function(a, b)
        if type(value) is int and abs(value) > 2**53:
            value = float(value) if abs(value) < 1e308 else math.inf
        results.append(derived(value, name, a, b) if name else value)
    names = (n for n in (names_of(left), names_of(right)) if n and len(n) == len(results))
    return vector(results, next(names, None))


def apply_prefix(sign: str, value: Any) -> Any:
    if sign in "~?":
        raise Unknown(f"the operator {sign}")
    if sign == "+":
        return value
    function, name = (operator.neg, "neg") if sign == "-" else (operator.not_, "not")
    return vector((derived(function(x), name, x) for x in numbers(value)), names_of(value))
