"""`ftx check`."""

from __future__ import annotations

import click

import ftx
from ftx import cli


@click.command("check")
@cli.model_arguments
def command(model: ftx.Model, options: dict[str, str]) -> None:
    """Validate a model, and say what is in it and which solver would take it."""
    contents, plant = model.summary(), ftx.Plant(model)
    cli.warn(plant.warnings)
    model, time = plant.model, model.default_time
    evaluator = ftx.Evaluator(model, time)
    used = [event for event in model.bottom_up(model.tops) if isinstance(event, ftx.BasicEvent)]
    cli.warn(ftx.Diagnostic(fault, e.source) for e in used if (fault := evaluator.event_fault(e)))

    parsed = ftx.plugins().parse_options(options)
    request = ftx.Request(targets=model.tops, times=(time,), options=parsed)
    solver, passed_over = ftx.choose_solver(model, request)
    tops = [*model.tops[:20], *[f"and {len(model.tops) - 20:,} more"] * (len(model.tops) > 20)]
    rows = [
        ("contents", contents),
        ("tops", ", ".join(tops) or "none"),
        ("features", ", ".join(sorted(model.features)) or "AND and OR only"),
        ("solver", solver.name if solver else "none fits"),
        *((f"not {name}", reason) for name, reason in passed_over.items()),
    ]
    click.echo(ftx.Table("The model is valid.", (), rows).as_text())
