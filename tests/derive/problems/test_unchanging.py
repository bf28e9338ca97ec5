import pytest

from derive import Dimer, Problem
from derive.model import predicates


@pytest.mark.parametrize(
    "build",
    [
        lambda: Dimer(D_A=3),
        lambda: Dimer(D_A=4).with_push("normal"),
        lambda: Dimer(push="normal").with_push("conormal"),
        lambda: Problem("x", "D", "x > 0", parameters={"D": 1}).with_values({"D": 2}),
    ],
)
def test_a_problem_does_not_change_once_it_is_a_key_of_a_cache(build, monkeypatch):
    """If two keys become equal, `lru_cache` evicts the wrong one, and then mixes up answers."""
    seen = []

    def record(test, system):
        seen.append((system, dict(vars(system))))
        return test(system)

    monkeypatch.setattr(predicates, "_outcome", record)
    assert build().results
    assert seen
    assert all(vars(system) == fields for system, fields in seen)
