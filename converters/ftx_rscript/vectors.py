"""The functions of base R that make and rearrange vectors. Names go with their items."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from ftx_rscript import arithmetic
from ftx_rscript.arithmetic import names_of, recycled, span
from ftx_rscript.calls import Builtin, Named, exported
from ftx_rscript.tree import Tree
from ftx_rscript.values import (
    LONGEST_VECTOR,
    RError,
    RLimit,
    Timed,
    Unknown,
    Vector,
    as_text,
    atoms,
    derived,
    elements,
    number,
    numbers,
    vector,
    whole,
)

if TYPE_CHECKING:
    from ftx_rscript.interpreter import Interpreter as R

FUNCTIONS: dict[str, Builtin] = {}
r_function = partial(exported, FUNCTIONS)


def _places(x: Any) -> range:
    if isinstance(x, Tree) or getattr(x, "kind", "atomic") not in ("atomic", "list"):
        raise Unknown("the rows of a table, rearranged")
    return range(len(elements(x)))


def _picked(x: Any, places: Sequence[int]) -> Any:
    items, names = elements(x), getattr(x, "names", None)
    chosen, names = [items[i] for i in places], names and [names[i] for i in places]
    return (
        Vector(chosen, names, "list") if getattr(x, "kind", "") == "list" else vector(chosen, names)
    )


@r_function("rev")
def _rev(r: R, x: Any) -> Any:
    return _picked(x, _places(x)[::-1])


@r_function("tail")
def _tail(r: R, x: Any, n: Any = 6) -> Any:
    return _picked(x, _places(x)[-whole(n) :] if whole(n) else ())


@r_function("rep")
def _rep(r: R, x: Any, times: Any = 1, each: Any = 1) -> Any:
    counts = [max(whole(count), 0) for count in numbers(times)]
    if len(_places(x)) * max(whole(each), 1) * max([1, *counts]) > LONGEST_VECTOR:
        raise RLimit(f"a vector is longer than {LONGEST_VECTOR:,}")
    places = [i for i in _places(x) for _ in range(whole(each))]
    if len(counts) == 1:
        return _picked(x, places * counts[0])
    if len(counts) != len(places):
        raise RError("rep() needs one count, or one for each item")
    return _picked(x, [i for i, count in zip(places, counts, strict=True) for _ in range(count)])


@r_function("numeric")
def _numeric(r: R, length: Any = 0) -> Any:
    return _rep(r, 0.0, length)


@r_function("character")
def _character(r: R, length: Any = 0) -> Any:
    return _rep(r, "", length)


@r_function("which")
def _which(r: R, x: Any) -> Any:
    places, names = [i for i, true in enumerate(numbers(x)) if r.freeze(true)], names_of(x)
    return vector((i + 1 for i in places), names and [names[i] for i in places])


@r_function("ifelse")
def _ifelse(r: R, test: Any, yes: Any, no: Any) -> Any:
    def choose(condition: Any, a: Any, b: Any) -> Any:
        if isinstance(condition, Timed) and all(isinstance(x, int | float) for x in (a, b)):
            return derived(a if condition else b, "ite", condition, a, b)
        return a if r.freeze(condition) else b

    tests = numbers(test)
    branches = ([x] if isinstance(x, Unknown) else elements(x) for x in (yes, no))
    return vector(
        (choose(*row) for row in recycled(tests, *branches)[: len(tests)]), names_of(test)
    )


def _parallel(name: str) -> Builtin:
    def extreme(r: R, dots: Named, na__rm: Any = False) -> Any:
        if not dots:
            raise RError(f"p{name}() needs an argument")
        rows = recycled(*(numbers(value) for _, value in dots))
        names = names_of(dots[0][1])
        found = (derived((min if name == "min" else max)(row), name, *row) for row in rows)
        return vector(found, names if names and len(names) == len(rows) else None)

    return Builtin(f"p{name}", extreme)


FUNCTIONS.update(pmin=_parallel("min"), pmax=_parallel("max"))


@r_function("setNames")
def _set_names(r: R, object: Any, nm: Any) -> Any:
    names = [as_text(name) for name in atoms(nm)]
    if len(names) != len(_places(object)):
        raise Unknown("names of another length")
    return _picked(
        Vector(elements(object), names, getattr(object, "kind", "atomic")), _places(object)
    )


@r_function("seq")
def _seq(r: R, from_: Any = None, to: Any = None, by: Any = None, length__out: Any = None) -> Any:
    for bound in (from_, to, by):
        r.freeze(bound)
    start = 1 if from_ is None else from_
    if length__out is not None:
        count, step = -whole(-number(length__out) // 1), 1 if by is None else number(by)
        if to is not None and from_ is None:
            start = number(to) - (count - 1) * step
        elif to is not None:
            if by is not None:
                raise RError("seq() is given too many arguments")
            step = (number(to) - number(start)) / max(count - 1, 1)
        return vector(number(start) + (i - 1) * step for i in elements(span(1, count, 1)))
    if to is None and by is None:
        count = len(elements(start))
        return arithmetic.apply(":", 1, start) if count == 1 else span(1, count, 1)
    if by is None:
        return arithmetic.apply(":", start, to)
    return span(number(start), 1 if to is None else number(to), number(by))


def _matrix(rows: Sequence[Sequence[Any]], names: Sequence[str] | None = None) -> Vector:
    cells = elements(vector(cell for row in rows for cell in row))
    width = len(rows[0])
    return Vector([Vector(cells[i::width]) for i in range(width)], names, "matrix")


@r_function("rbind")
def _rbind(r: R, dots: Named, deparse__level: Any = 1) -> Any:
    """Row names are not kept, so a lookup by one is an error."""
    rows = [atoms(x) if getattr(x, "kind", "atomic") == "atomic" else () for _, x in dots]
    if not rows or not all(rows) or len(set(map(len, rows))) > 1:
        raise Unknown("rbind() of other than vectors of one length")
    return _matrix(rows, next(filter(None, (names_of(x) for _, x in dots)), None))


@r_function("matrix")
def _from_cells(
    r: R,
    data: Any = None,
    nrow: Any = None,
    ncol: Any = None,
    byrow: Any = False,
    dimnames: Any = None,
) -> Any:
    cells = atoms(data)
    height = whole(nrow) if nrow is not None else len(cells) // max(whole(ncol or 1), 1)
    width = whole(ncol) if ncol is not None else len(cells) // max(height, 1)
    if dimnames is not None or not cells or height < 1 or height * width != len(cells):
        raise Unknown("a matrix with names, or whose data do not fill it")
    if number(byrow):
        return _matrix([cells[i * width : (i + 1) * width] for i in range(height)])
    return _matrix([cells[i::height] for i in range(height)])
