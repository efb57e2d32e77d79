"""`ftx crosscheck`."""

from __future__ import annotations

from typing import Any

import click

import ftx
from ftx import cli
from ftx.cli.arguments import seed_flag


@click.command("crosscheck")
@cli.top_flag
@cli.time_flag
@cli.set_flag
@click.option("--solver", multiple=True, metavar="NAME", help="Ask this solver. Default: all.")
@click.option(
    "--against",
    multiple=True,
    metavar="FILE",
    help="Compare with saved results: an Open-PSA report, .qnt, .FTA, .FTC or CSV.",
)
@click.option(
    "--cut-sets",
    type=int,
    metavar="N",
    help="Compare the cut sets too: all, or the N most probable of very many.",
)
@click.option("--importance", is_flag=True, help="Compare the importance measures too.")
@click.option("--mttf", is_flag=True, help="Compare the mean time to the first failure too.")
@cli.measure_flag
@click.option("--keep", metavar="DIR", help="Save what each tool was sent and gave back.")
@click.option(
    "--timeout",
    type=ftx.parse_number,
    default=60,
    metavar="SECONDS",
    help="For each answer of each solver. Default: 60.",
)
@seed_flag
@cli.json_flag
@cli.model_arguments
def command(model: ftx.Model, as_json: bool, **question: Any) -> None:
    """Solve a model with every solver that can, inside ftx and outside, and compare.

    Exit status: 0 every value is confirmed, 1 something disagrees, 3 some value got no
    independent second opinion.
    """
    with cli.progress("Cross-checking"):
        check = ftx.crosscheck(model, **question)
    cli.show(check, as_json)
    raise SystemExit({True: 0, False: 1, None: 3}[check.agreed])
