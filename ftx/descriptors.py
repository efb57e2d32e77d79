"""What hooks return: small descriptions of what a plugin offers."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from typing import TYPE_CHECKING, Any

from ftx.records import record

if TYPE_CHECKING:
    import click

    from ftx.conversion import Conversion
    from ftx.files import InputFile
    from ftx.model.draft import Draft
    from ftx.model.model import Model
    from ftx.request import Request
    from ftx.results import Analysis, Result
    from ftx.sweeping import Sweep
    from ftx.variants import Variants

Options = Mapping[str, Any]
"""The parsed value, or else the default, of every option, by its `PLUGIN.KEY`."""


@record(eq=False, kw_only=True)
class Format:
    """A file format. `read` gets all of a model's files in this format at once.

    `write` gets a model within `features`, and tells the `Conversion` what it rewrote or lost.
    `read_results` reads another tool's results from files that end in one of `result_suffixes`.
    Each result's `solver` names the tool, and its `conventions` give its `digits` and any `cutoff`.
    """

    name: str
    description: str
    suffixes: Sequence[str] = ()
    features: Set[str] = frozenset()
    detect: Callable[[InputFile], bool] | None = None
    read: Callable[[Sequence[InputFile], Draft, Options], None] | None = None
    write: Callable[[Model, Conversion, Options], str | bytes] | None = None
    reads_folders: bool = False
    read_results: Callable[[Sequence[InputFile], Options], Analysis] | None = None
    result_suffixes: Sequence[str] = ()
    write_results: Callable[[Model, Analysis], str | bytes] | None = None
    write_sweep: Callable[[Sweep, Options], str | bytes] | None = None


@record(eq=False, kw_only=True)
class Solver:
    """A way to compute `measures` on models within `features`: one result for each target.

    Of the solvers that fit, the one with the highest `priority` is chosen. One whose priority is
    `None` runs only when named. `declines` may give a further reason why it does not fit.
    A `fallback` takes over a target on which the chosen solver has reached a limit.
    `sweep` solves all the points of a sweep at once, as `Variants` describes.

    If an outside program does the work, `tool` gives its name and version, or raises an `FtxError`
    that says how to install it. `precision` is the relative error of an exact result.
    """

    name: str
    description: str
    solve: Callable[[Model, Request], Iterable[Result]]
    features: Set[str] = frozenset()
    measures: Set[str] = frozenset({"probability"})
    priority: int | None = None
    declines: Callable[[Model, Request], str | None] | None = None
    fallback: bool = False
    sweep: Callable[[Model, Request, Variants], Iterable[Sequence[Result] | None]] | None = None
    tool: Callable[[], str] | None = None
    precision: float = 1e-9


@record(eq=False, kw_only=True)
class Transform:
    """Gives an equivalent model that is free of the features in `removes`.

    Its tops stand for the old ones, in order, though their names may differ.
    A `lossy` one gives only the nearest model, and is used for nothing but `--lossy` conversions.
    """

    name: str
    description: str
    removes: Set[str]
    apply: Callable[[Model, Options], Model]
    lossy: bool = False


@record(eq=False, kw_only=True)
class Review:
    """Sees each result of `analyze`, and returns it with any warnings or values added."""

    name: str
    description: str
    apply: Callable[[Model, Request, Result], Result]


@record(eq=False, kw_only=True)
class Command:
    """A subcommand. `load` runs only when the command does, so `ftx --help` stays quick."""

    name: str
    description: str
    load: Callable[[], click.Command]


@record(eq=False, kw_only=True)
class Option:
    """A setting named `PLUGIN.KEY`. `parse` raises `ValueError` for a bad value."""

    name: str
    description: str
    parse: Callable[[Any], Any]
    default: Any = None
