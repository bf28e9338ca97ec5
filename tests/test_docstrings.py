"""The public interface is documented in NumPy's style, and every example in the source runs."""

import doctest
import inspect
from importlib import import_module
from pathlib import Path
from pydoc import render_doc

import pytest

import derive
import numerics
from derive.problems.catalogue import MEANINGS

ROOT = Path(__file__).parents[1]
WITH_EXAMPLES = sorted(
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
    for package in ("derive", "numerics")
    for path in (ROOT / package).rglob("*.py")
    if ">>> " in path.read_text("utf-8")
)


def public_functions():
    for package in (derive, numerics, numerics.plots):
        yield from (x for name in package.__all__ if callable(x := getattr(package, name)))
    for kind in (derive.Problem, derive.Result):
        members = vars(kind).items()
        yield from (x for name, x in members if inspect.isfunction(x) and name[0] != "_")


@pytest.mark.parametrize("name", WITH_EXAMPLES)
def test_the_examples_give_what_they_show(name):
    packages, flags = {"derive": derive, "numerics": numerics}, doctest.ELLIPSIS
    failed, attempted = doctest.testmod(import_module(name), extraglobs=packages, optionflags=flags)
    assert (failed, attempted > 0) == (0, True)


@pytest.mark.parametrize("function", list(public_functions()), ids=lambda x: x.__qualname__)
def test_each_function_documents_its_parameters_its_value_and_an_example(function):
    text = inspect.getdoc(function)
    assert "Examples\n---" in text
    assert inspect.isclass(function) or "Returns\n---" in text
    if function not in (derive.InputError, numerics.Unsettled, derive.Result, derive.Step):
        _, _, described = text.partition("Parameters\n---")
        names = {
            x.strip("*,")
            for line in described.splitlines()
            if line[:1] != " "
            for x in line.split()
        }
        assert set(inspect.signature(function).parameters) - {"self"} <= names


def test_help_and_completion_list_each_result():
    page = render_doc(derive.Problem)
    for name in MEANINGS:
        assert "Examples" in getattr(derive.Problem, name).__doc__
        assert inspect.getdoc(getattr(derive.Problem, name)).partition("\n")[0] in page
