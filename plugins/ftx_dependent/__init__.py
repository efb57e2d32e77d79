"""Failures that cause other failures."""

from __future__ import annotations

from typing import TYPE_CHECKING

import ftx

if TYPE_CHECKING:
    import click


def _as_logic(model: ftx.Model, options: ftx.Options) -> ftx.Model:
    from ftx_dependent.propagation import Propagation

    # A hypothesis is about an event's failure from any cause, so it must become logic first.
    model, _ = ftx.lower(model, set(ftx.FEATURES) - {"substitution"}, options)
    return Propagation(model).model


def _review(model: ftx.Model, request: ftx.Request, result: ftx.Result) -> ftx.Result:
    if not model.dependencies:
        return result
    from ftx_dependent.explanation import explained

    return explained(model, request, result)


def _command() -> click.Command:
    from ftx_dependent.command import command

    return command


@ftx.hookimpl
def ftx_transforms() -> list[ftx.Transform]:
    return [
        ftx.Transform(
            name="propagation",
            description="a dependent event is an OR of its own failure and those passed on to it",
            removes={"dependency"},
            apply=_as_logic,
        )
    ]


@ftx.hookimpl
def ftx_reviews() -> list[ftx.Review]:
    description = "shows how failures spread, in cut sets and from one top's equipment to another"
    return [ftx.Review(name="propagation", description=description, apply=_review)]


@ftx.hookimpl
def ftx_commands() -> list[ftx.Command]:
    description = "Find the best number of parallel copies of an event."
    return [ftx.Command(name="redundancy", description=description, load=_command)]
