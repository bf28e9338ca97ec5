"""A report in a terminal."""

from collections.abc import Sequence
from io import StringIO

from rich.box import SIMPLE_HEAD
from rich.console import Console
from rich.table import Column, Table
from rich.text import Text

from numerics.verification.table import Row, cell, routes

_STYLES = {"pass": "green", "fail": "bold red", "inconclusive": "yellow", "": ""}
_WIDTH_IN_A_FILE = 120


def print_report(
    rows: Sequence[Row], remarks: Sequence[str], console: Console | None = None
) -> None:
    """Print the table and the remarks. A narrow terminal gets the verdicts without their digits."""
    console = console or Console(highlight=False, markup=False, emoji=False)
    if not console.is_terminal:
        console.width = _WIDTH_IN_A_FILE
    table = _table(rows, with_agreement=True)
    if console.measure(table, options=console.options.update_width(10**4)).maximum > console.width:
        table = _table(rows, with_agreement=False)
    console.print(table)
    for note in remarks:
        console.print(Text(f"\n{note}"))


def _table(rows: Sequence[Row], *, with_agreement: bool) -> Table:
    columns = (Column(title, overflow="fold") for title in ("", *routes(rows)))
    table = Table(*columns, box=SIMPLE_HEAD, show_edge=False, padding=0)
    for row in rows:
        texts = [
            Text.assemble(
                (verdict, _STYLES[verdict]), f" {agreement}".rstrip() if with_agreement else ""
            )
            for verdict, agreement in (cell(row, route) for route in routes(rows))
        ]
        table.add_row(Text(row.id), *([Text("definition", "dim")] if row.defines else texts))
    return table


def report_text(rows: Sequence[Row], remarks: Sequence[str]) -> str:
    stream = StringIO()
    print_report(rows, remarks, Console(file=stream, force_jupyter=False))
    return stream.getvalue()
