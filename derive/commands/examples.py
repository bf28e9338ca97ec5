"""`boundary-drift examples`."""

import json
from typing import Annotated

from typer import Argument

from derive.commands.options import Json
from derive.problems.examples import example_file, example_names


def command(
    name: Annotated[
        str | None, Argument(help="Print this one.", autocompletion=example_names)
    ] = None,
    as_json: Json = False,
) -> None:
    """List the example problems, or print one. `--problem NAME` uses it."""
    names = example_names() if name is None else [name.removesuffix(".toml")]
    records = [_record(each) for each in names]
    if as_json:
        print(json.dumps({"examples": records}, indent=2))
    elif name is not None:
        print(records[0]["text"], end="")
    else:
        for record in records:
            print(f"{record['name']:<{max(map(len, names))}}  {record['about']}")


def _record(name: str) -> dict[str, str]:
    text = example_file(name).read_text("utf-8")
    return {"name": name, "about": text.partition("\n")[0].removeprefix("# "), "text": text}
