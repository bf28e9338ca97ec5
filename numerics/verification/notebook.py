"""A report as a table in a notebook."""

from collections.abc import Sequence
from html import escape

from numerics.verification.table import Row, cell, routes

_COLOURS = {"pass": "#0072B2", "fail": "#D55E00", "inconclusive": "#B07A00", "": "inherit"}


def report_table(rows: Sequence[Row], remarks: Sequence[str]) -> str:
    columns = routes(rows)
    lines = ["<th></th>" + "".join(f"<th>{route}</th>" for route in columns)]
    for row in rows:
        cells = (cell(row, route) for route in columns)
        verdicts = "".join(
            f'<td><b style="color:{_COLOURS[so]}">{so}</b> {how}</td>' for so, how in cells
        )
        lines.append(
            f"<th>{escape(row.id)}</th>" + ("<td>definition</td>" if row.defines else verdicts)
        )
    table = "".join(f"<tr>{row}</tr>" for row in lines)
    return f"<table>{table}</table>" + "".join(f"<p>{escape(note)}</p>" for note in remarks)
