"""Each steady solve from a cold start, against `import sympy`; and its memory."""

import subprocess
import sys

from timing import command_seconds, process_seconds, report

EXAMPLES = ("cavity", "gyrator", "rough_floor", "tandem", "hindered")
MEMORY = """
import resource, sys, derive, numerics
numerics.solve(derive.load_problem(sys.argv[1]))
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
print(peak / (1e9 if sys.platform == "darwin" else 1e6))
"""

if __name__ == "__main__":
    baseline = process_seconds("import sympy", repeats=5)
    for name in EXAMPLES:
        ratio = command_seconds("solve", "--problem", name) / baseline
        report(f"solve of {name}, over import sympy", ratio, "at most 10")
    for name in EXAMPLES if sys.platform != "win32" else ():
        gigabytes = float(subprocess.check_output([sys.executable, "-c", MEMORY, name]))
        report(f"solve of {name}, peak memory in GB", gigabytes, "under 1")
