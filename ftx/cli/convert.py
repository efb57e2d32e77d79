"""`ftx convert`."""

from __future__ import annotations

import click

import ftx
from ftx import cli


@click.command("convert")
@click.option("-o", "--output", required=True, metavar="OUT", help="The file to write.")
@click.option("--to", metavar="FORMAT", help="The format to write. Default: by OUT's suffix.")
@click.option("--lossy", is_flag=True, help="Write even if some meaning is lost.")
@cli.model_arguments
def command(
    model: ftx.Model, options: dict[str, str], output: str, to: str | None, lossy: bool
) -> None:
    """Write a model in another format, and say what became of it."""
    conversion = ftx.save(model, output, to, lossy=lossy, options=options)
    rows = [
        (outcome, str(note))
        for outcome in ("rewritten", "dropped", "lost")
        for note in getattr(conversion, outcome)
    ]
    title = f"Wrote {output} ({conversion.format}): {model.summary()}"
    click.echo(ftx.Table(title, (), rows).as_text())
