"""`ftx ccf`."""

from __future__ import annotations

import click

import ftx
from ftx import cli
from ftx_ccf.factors import convert_factors

_MODEL = click.Choice(list(ftx.CCF_MODELS))


@click.command("ccf")
@click.argument("factors", type=cli.NUMBERS, metavar="F[,F...]")
@click.option("--from", "model", type=_MODEL, required=True, help="The model of the factors.")
@click.option("--to", type=_MODEL, required=True, help="The model to convert them to.")
@click.option("--members", type=int, metavar="M", help="The size of the group, for beta.")
@click.option("--total", type=ftx.parse_number, default="1", metavar="Q", help="Default: 1.")
@cli.json_flag
def command(
    factors: list[float], model: str, to: str, members: int | None, total: float, as_json: bool
) -> None:
    """Convert common-cause factors between models, and show the Qk that both stand for."""
    converted = convert_factors(factors, model, to, members=members, total=total)
    if as_json:
        cli.print_json({"schema": 1, "warnings": [], **converted._asdict()})
        return
    rows: list[tuple[str, str | float]] = [
        ("factors", ", ".join(f"{factor:.12g}" for factor in converted.factors)),
        ("total", converted.total),
        *((f"Q{k}", q) for k, q in enumerate(converted.sub_events, 1)),
    ]
    click.echo(ftx.Table(f"As {ftx.CCF_MODELS[to]}", (), rows, 12).as_text())
