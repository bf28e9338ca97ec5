import subprocess
import sys


def test_deriving_and_exporting_load_neither_numbers_nor_the_printed_formulas():
    code = """
import sys, derive
from derive.paper.numbering import all_steps
from derive.writing.document import document
document(all_steps(derive.Dimer()))
derive.Dimer().cm_mean.export("python")
print([x for x in ("numerics", "numpy", "matplotlib", "derive.paper.printed") if x in sys.modules])
"""
    assert (
        subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
        == "[]\n"
    )
