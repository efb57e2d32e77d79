"""`ftx diff`."""

from __future__ import annotations

import click

import ftx
from ftx import cli


@click.command("diff")
@click.argument("paths", metavar="A B", nargs=2)
@cli.option_flag
@cli.json_flag
def command(paths: tuple[str, str], options: dict[str, str], as_json: bool) -> None:
    """Say whether two models, in any formats, have the same logic and the same data.

    Exit status: 0 they do, 1 they differ, 3 no difference was found but a proof was too costly.
    """
    a, b = (ftx.load(path, options=options) for path in paths)
    with cli.progress("Comparing"):
        comparison = ftx.diff(a, b, options=options)
    noticed = [*ftx.plugins().warnings, *a.warnings, *b.warnings, *comparison.warnings]
    cli.show(comparison._replace(warnings=noticed), as_json)
    raise SystemExit({True: 0, False: 1, None: 3}[comparison.equivalent])
