import json
import os
import shutil
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import settings

from derive import Dimer, load_problem
from derive.problems.examples import FOLDER
from numerics.commands.program import main

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@dataclass
class Outcome:
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def run(capsys):
    """Run `boundary-drift` with the given arguments, in this process."""

    def run(*arguments):
        code = main([str(argument) for argument in arguments])
        return Outcome(code, *capsys.readouterr())

    return run


@pytest.fixture(scope="session")
def examples(tmp_path_factory):
    """A folder with the example problems and the example claims."""
    folder = tmp_path_factory.mktemp("examples")
    for source in (FOLDER, Path(__file__).parents[1] / "docs" / "examples"):
        shutil.copytree(source, folder, dirs_exist_ok=True)
    return folder


@pytest.fixture(scope="session")
def tool():
    """The path of a program that users need not have. Without it a test skips, but not in CI."""

    def find(*names):
        path = next(filter(None, map(shutil.which, names)), None)
        if path is None and os.environ.get("BOUNDARY_DRIFT_REQUIRE_TOOLS"):
            pytest.fail(f"{names[0]} is not installed")
        return path or pytest.skip(f"{names[0]} is not installed")

    return find


@pytest.fixture(scope="session")
def example(examples):
    """An example problem by its name; "dimer" is one too."""
    return lambda name: Dimer() if name == "dimer" else load_problem(examples / f"{name}.toml")
