"""Arguments and flags that several commands share."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Sequence
from functools import wraps
from typing import Any

import click

import ftx
from ftx.cli.output import warn


def _numbers(text: str) -> list[float]:
    return [ftx.parse_number(part) for part in text.split(",")]


NUMBERS = click.types.FuncParamType(_numbers)
"""The type of a flag that takes numbers separated by commas."""


def _times(text: str) -> list[float]:
    return [
        math.inf if part.strip() == "inf" else ftx.parse_number(part) for part in text.split(",")
    ]


def _assignments(split: Callable[[str], tuple[str, str, str]]) -> Callable[..., dict[str, str]]:
    def parse(_context: click.Context, flag: click.Option, texts: Sequence[str]) -> dict[str, str]:
        pairs = [split(text) for text in texts]
        for text, (name, equals, _) in zip(texts, pairs, strict=True):
            if not (name and equals):
                raise click.BadParameter(f"expected {flag.metavar}, not {text!r}")
        return {name: value for name, _, value in pairs}

    return parse


option_flag = click.option(
    "--option",
    "options",
    multiple=True,
    metavar="PLUGIN.KEY=VALUE",
    callback=_assignments(lambda text: text.partition("=")),
    help="Set a plugin's option. 'ftx plugins' lists them.",
)
set_flag = click.option(
    "--set",
    multiple=True,
    metavar="NAME=VALUE",
    callback=_assignments(lambda text: text.rpartition("=")),  # a name may hold "="
    help="Override a parameter, an event's probability or a house event.",
)
top_flag = click.option(
    "--top",
    multiple=True,
    metavar="NAME",
    callback=lambda _context, _flag, names: names or None,
    help="Solve this gate or event. Default: all tops.",
)
time_flag = click.option(
    "--time",
    type=_times,
    multiple=True,
    callback=lambda _context, _flag, lists: [time for times in lists for time in times] or None,
    metavar="T[,T...]",
    help="Mission time, or several; inf is the long run. Default: the model's, else 8760.",
)
measure_flag = click.option(
    "--measure",
    type=click.Choice(["state", "first-failure"]),
    default="state",
    help="Whether the top holds at the time (the default), or has held by then.",
)
json_flag = click.option("--json", "as_json", is_flag=True, help="Print JSON.")


def refuse_input(output: str) -> None:
    """Stop a report from taking the place of a file that the model came from."""
    for path in click.get_current_context().meta.get("ftx.inputs", ()):
        if os.path.exists(output) and os.path.exists(path) and os.path.samefile(output, path):
            raise ftx.FtxError(f"{output!r} is the model itself; name another file")


def model_arguments(command: Callable[..., None]) -> Callable[..., None]:
    """Adds `MODEL...`, `--from` and `--option`. The command gets `model` and `options`."""

    @click.argument("paths", metavar="MODEL...", nargs=-1, required=True)
    @click.option("--from", "format", metavar="FORMAT", help="The format of the input.")
    @option_flag
    @wraps(command)
    def run(paths: Sequence[str], format: str | None, options: dict[str, str], **rest: Any) -> None:
        click.get_current_context().meta["ftx.inputs"] = paths
        model = ftx.load(*paths, format=format, options=options)
        warn([*ftx.plugins().warnings, *model.warnings])
        command(model=model, options=options, **rest)

    return run
