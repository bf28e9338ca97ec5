"""A report in a terminal."""

from collections.abc import Sequence
from io import StringIO

from rich.box import SIMPLE_HEAD
from rich.console import Console
from rich.table import Table
from rich.text import Text

from numerics.verification.table import Row, cell, routes

_STYLES = {"pass": "green", "fail": "bold red", "inconclusive": "yellow", "": ""}


def print_report(
    rows: Sequence[Row], remarks: Sequence[str], console: Console | None = None
) -> None:
    console = console or Console(highlight=False, markup=False, emoji=False)
    table = Table("", *routes(rows), box=SIMPLE_HEAD, show_edge=False, padding=0)
    names = table.columns[0]
    names.overflow, names.width = "fold", min(max(len(row.id) for row in rows) if rows else 0, 20)
    for row in rows:
        cells = [cell(row, route) for route in routes(rows)]
        texts = [
            Text.assemble((verdict, _STYLES[verdict]), f" {agreement}".rstrip())
            for verdict, agreement in cells
        ]
        table.add_row(Text(row.id), *([Text("definition", "dim")] if row.defines else texts))
    console.print(table)
    for note in remarks:
        console.print(Text(f"\n{note}"))


def report_text(rows: Sequence[Row], remarks: Sequence[str]) -> str:
    stream = StringIO()
    print_report(rows, remarks, Console(file=stream, width=100, force_jupyter=False))
    return stream.getvalue()
