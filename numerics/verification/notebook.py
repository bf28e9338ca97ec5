"""A report as a table in a notebook."""

from collections.abc import Sequence
from importlib.resources import files

from jinja2 import Environment, StrictUndefined

from numerics.verification.table import Row, cell, routes


def report_table(rows: Sequence[Row], remarks: Sequence[str]) -> str:
    source = files(__package__).joinpath("notebook.html").read_text("utf-8")
    template = Environment(autoescape=True, undefined=StrictUndefined).from_string(source)
    return template.render(rows=rows, remarks=remarks, routes=routes(rows), cell=cell)
