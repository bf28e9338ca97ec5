"""Data flows one way. Every import counts, also inside a function or under TYPE_CHECKING."""

import ast
import subprocess
import sys
from graphlib import TopologicalSorter
from pathlib import Path

ROOT = Path(__file__).parents[1]

# Each layer may import from those before it. "derive" stands for the files at its top.
LAYERS = """
    derive derive.reading derive.model derive.printing derive.export derive.results
    derive.inversion derive.derivations derive.paper derive.problems derive.commands
    numerics.evaluation numerics.laplace numerics.simulation numerics.fem numerics.comparison
    numerics.verification numerics.plots numerics.report numerics.commands
""".split()  # noqa: SIM905

SOURCES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for package in ("derive", "numerics")
    for path in (ROOT / package).rglob("*.py")
}


def imports_of(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            for name in (f"{node.module}.{alias.name}" for alias in node.names):
                yield name if name in SOURCES else node.module


IMPORTS = {name: set(imports_of(path)) & set(SOURCES) for name, path in SOURCES.items()}


def layer(module):
    """The two packages themselves only export, and so come last."""
    if module in ("derive", "numerics"):
        return len(LAYERS)
    return max(i for i, name in enumerate(LAYERS) if f"{module}.".startswith(f"{name}."))


def test_no_module_imports_from_a_later_layer():
    assert [(a, b) for a in IMPORTS for b in IMPORTS[a] if layer(b) > layer(a)] == []


def test_there_is_no_import_cycle():
    assert set(TopologicalSorter(IMPORTS).static_order()) == set(SOURCES)


def test_the_witnesses_import_no_derivation_and_not_each_other():
    for witness, other in (("simulation", "fem"), ("fem", "simulation")):
        banned = ("derive.derivations", "derive.paper", f"numerics.{other}")
        own = [name for name in IMPORTS if name.startswith(f"numerics.{witness}")]
        assert [(a, b) for a in own for b in IMPORTS[a] if b.startswith(banned)] == []


def test_deriving_and_exporting_load_neither_numbers_nor_the_printed_formulas():
    code = """
import sys, derive
from derive.problems.catalogue import all_steps
from derive.results.document import document
document(all_steps(derive.Dimer()))
derive.Dimer().cm_mean.export("python")
print([x for x in ("numerics", "numpy", "matplotlib", "derive.paper.printed") if x in sys.modules])
"""
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert run.stdout == "[]\n"
