"""The functions of R that look at their arguments unevaluated, or at the caller's variables."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from ftx_rscript.base import table
from ftx_rscript.environment import Environment, Jump
from ftx_rscript.parser import Argument, Node
from ftx_rscript.values import RError, Unknown, as_text, atoms, single, vector, whole

if TYPE_CHECKING:
    from ftx_rscript.interpreter import Interpreter as R

Arguments = list[Argument]

_TABLE_OPTIONS = ("row.names", "check.rows", "fix.empty.names", "deparse.level")


def _only(arguments: Arguments) -> Node:
    if len(arguments) != 1 or arguments[0][1] is None:
        raise RError("ftx takes this function with exactly one argument")
    return arguments[0][1]


def _frame(scope: Environment) -> Environment | None:
    return next((frame for frame in scope.chain() if frame.given is not None), None)


def _return(r: R, scope: Environment, arguments: Arguments) -> None:
    raise Jump("return", r.evaluate(_only(arguments), scope) if arguments else None, _frame(scope))


def _quit(r: R, scope: Environment, arguments: Arguments) -> None:
    raise Jump("quit")


def _missing(r: R, scope: Environment, arguments: Arguments) -> bool:
    frame = _frame(scope)
    if frame is None or _only(arguments)[0] != "name":
        raise RError("missing() takes an argument's name, within a function")
    return _only(arguments)[2] not in (frame.given or ())


def _exists(r: R, scope: Environment, arguments: Arguments) -> bool:
    return scope.holder(as_text(single(r.evaluate(_only(arguments), scope)))) is not None


def _remove(r: R, scope: Environment, arguments: Arguments) -> None:
    for key, node in arguments:
        if node is None or (key != "list" and (key or node[0] not in ("name", "constant"))):
            raise RError("ftx takes rm() with names, or with list =")
        for name in atoms(r.evaluate(node, scope)) if key else [node[2]]:
            scope.values.pop(name, None)


def _switch(r: R, scope: Environment, arguments: Arguments) -> Any:
    key, cases = single(r.evaluate(_only(arguments[:1]), scope)), arguments[1:]
    if isinstance(key, str):
        names = [name for name, _ in cases]
        start = (
            names.index(key) if key in names else names.index(None) if None in names else len(cases)
        )
        chosen = next(
            (node for _, node in cases[start:] if node), None
        )  # an empty case falls through
    else:
        place = whole(r.freeze(key))
        chosen = cases[place - 1][1] if 0 < place <= len(cases) else None
    return r.evaluate(chosen, scope) if chosen else None


def _table(kind: str) -> Callable[[R, Environment, Arguments], Any]:
    """A column with no name is named after its variable."""

    def build(r: R, scope: Environment, arguments: Arguments) -> Any:
        columns = [
            (name or (node[2] if node[0] == "name" else None), r.evaluate(node, scope))
            for name, node in arguments
            if node and name not in ("stringsAsFactors", "check.names")
        ]
        if option := next((name for name, _ in columns if name in _TABLE_OPTIONS), None):
            return Unknown(f"a table with {option}")
        checked = all(r.evaluate(n, scope) for name, n in arguments if n and name == "check.names")
        if kind == "frame" and checked:  # R makes each a name that needs no quotes
            columns = [
                (name and re.sub(r"^(?=[\d_])", "X", re.sub(r"[^\w.]", ".", name)), column)
                for name, column in columns
            ]
        return r.attempt(table, columns, kind)

    return build


def _with(r: R, scope: Environment, arguments: Arguments) -> Any:
    data = r.evaluate(_only(arguments[:1]), scope)
    if getattr(data, "kind", "") not in ("list", "frame") or not data.names:
        raise RError("ftx takes with() on a data frame or a named list")
    columns = dict(zip(data.names, data.items, strict=True))
    return r.evaluate(_only(arguments[1:]), Environment(scope, columns))


def _timed(r: R, scope: Environment, arguments: Arguments) -> Unknown:
    r.evaluate(_only(arguments), scope)
    return Unknown("system.time()")


FORMS: dict[str, Callable[[R, Environment, Arguments], Any]] = {
    "return": _return,
    "quit": _quit,
    "q": _quit,
    "missing": _missing,
    "exists": _exists,
    "rm": _remove,
    "remove": _remove,
    "ls": lambda r, scope, arguments: vector(sorted(scope.values)),
    "switch": _switch,
    "local": lambda r, scope, arguments: r.evaluate(_only(arguments), Environment(scope)),
    "with": _with,
    # An error is not caught: a tree that R would go on to build without the step is no safe guess.
    "try": lambda r, scope, arguments: r.evaluate(_only(arguments[:1]), scope),
    "system.time": _timed,
    "data.frame": _table("frame"),
    "cbind": _table("matrix"),
}

ACTING = frozenset({"return", "quit", "q", "rm", "remove"})
"""Those that change what runs next, or what a variable holds."""
