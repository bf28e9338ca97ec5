"""A report as a table in a notebook."""

from html import escape

from numerics.report.cells import cell, notes, routes
from numerics.verification.report import Report

_COLOURS = {"pass": "#0072B2", "fail": "#D55E00", "inconclusive": "#B07A00", "": "inherit"}


def report_table(report: Report) -> str:
    columns = routes(report)
    rows = ["<th></th>" + "".join(f"<th>{route}</th>" for route in columns)]
    for row in report.rows:
        cells = (cell(row, route) for route in columns)
        verdicts = "".join(
            f'<td><b style="color:{_COLOURS[so]}">{so}</b> {how}</td>' for so, how in cells
        )
        rows.append(
            f"<th>{escape(row.id)}</th>" + ("<td>definition</td>" if row.defines else verdicts)
        )
    table = "".join(f"<tr>{row}</tr>" for row in rows)
    return f"<table>{table}</table>" + "".join(f"<p>{escape(note)}</p>" for note in notes(report))
