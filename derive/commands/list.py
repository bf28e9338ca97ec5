"""`boundary-drift list`."""

import json
from textwrap import fill

from derive.commands.options import Json, ProblemFile, PushWord, Settings, chosen_problem
from derive.model.predicates import is_dimer
from derive.paper.numbering import PLACES
from derive.problems.catalogue import MEANINGS


def command(
    path: ProblemFile = None,
    settings: Settings = None,
    push: PushWord = None,
    as_json: Json = False,
) -> None:
    """List the results that a problem has."""
    problem = chosen_problem(path, settings, push)
    meanings = {name: MEANINGS[name] for name in problem.results}
    numbers = list(PLACES) if is_dimer(problem) else []
    if as_json:
        results = [{"name": name, "meaning": meaning} for name, meaning in meanings.items()]
        print(json.dumps({"results": results, "equations": numbers}, indent=2))
        return
    for name, meaning in meanings.items():
        print(f"{name:<{max(map(len, meanings))}}  {meaning}")
    if numbers:
        print("\n" + fill(f"The paper's equations, by number: {', '.join(numbers)}.", 80))
