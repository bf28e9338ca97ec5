"""`boundary-drift list`."""

import json
from textwrap import fill

from derive.commands.options import Json, ProblemFile, PushWord, Settings, chosen_problem
from derive.commands.progress import show_progress
from derive.paper.numbering import PLACES
from derive.problems.catalogue import MEANINGS, unmet_needs


def command(
    path: ProblemFile = None,
    settings: Settings = None,
    push: PushWord = None,
    as_json: Json = False,
) -> None:
    """List the results that a problem has, and what the others would need."""
    problem = chosen_problem(path, settings, push)
    with show_progress("Deriving"):
        meanings = {name: MEANINGS[name] for name in problem.results}
        needs = {name: unmet_needs(problem, name) for name in MEANINGS if name not in meanings}
    numbers = list(PLACES) if problem.paper and problem.paper.numbers else []
    if as_json:
        record = {
            "results": [{"name": name, "meaning": meaning} for name, meaning in meanings.items()],
            "equations": numbers,
            "unavailable": [{"name": name, "needs": need} for name, need in needs.items()],
        }
        print(json.dumps(record, indent=2))
        return
    for name, meaning in meanings.items():
        print(f"{name:<{max(map(len, meanings))}}  {meaning}")
    if numbers:
        print("\n" + fill(f"The paper's equations, by number: {', '.join(numbers)}.", 80))
    if needs:
        print("\nThese do not apply:")
    for need in dict.fromkeys(needs.values()):
        names = ", ".join(name for name in needs if needs[name] == need)
        print(
            fill(f"{names} would need {need}.", 80, initial_indent="  ", subsequent_indent="    ")
        )
