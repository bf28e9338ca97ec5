"""Compiling LaTeX, where a TeX engine happens to be installed."""

import shutil
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

_ENGINES = ("pdflatex", "lualatex", "xelatex")
_SECONDS = 120


class NoPdf(Exception):
    """Why there is no PDF."""


def compile_pdf(source: str) -> bytes:
    """The PDF of a LaTeX document. Raises NoPdf if no engine makes one."""
    if not (engine := next(filter(None, map(shutil.which, _ENGINES)), None)):
        raise NoPdf("no TeX engine is installed")
    with TemporaryDirectory() as folder:
        Path(folder, "main.tex").write_text(source, "utf-8")
        command = [engine, "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "main"]
        try:
            run = subprocess.run(command, cwd=folder, capture_output=True, timeout=_SECONDS)
        except (OSError, subprocess.TimeoutExpired) as error:
            raise NoPdf(f"{Path(engine).name} did not finish ({type(error).__name__})") from error
        if run.returncode:
            log = run.stdout.decode(errors="replace").splitlines()
            cause = next((line[2:] for line in log if line.startswith("! ")), "no reason given")
            raise NoPdf(f"{Path(engine).name} failed: {cause.rstrip('.')}")
        return Path(folder, "main.pdf").read_bytes()
