"""What the check of a manuscript found."""

from collections import Counter
from dataclasses import asdict, dataclass
from html import escape
from typing import Literal

from derive.version import installed_version
from numerics.comparison.check import Comparison

FORMAT_VERSION = 1

Verdict = Literal["pass", "fail", "inconclusive", "unchecked"]
_WORST_FIRST: tuple[Verdict, ...] = ("fail", "inconclusive", "pass", "unchecked")


@dataclass(frozen=True)
class PartCheck:
    """One comparison within an equation, or the reason why there was none."""

    left: str
    result: str | None
    verdict: Verdict
    detail: str
    comparison: Comparison | None = None


@dataclass(frozen=True)
class EquationCheck:
    """One displayed equation. Each of its relations, and each link of a chain, is a part.

    Attributes
    ----------
    file, line
        Where its environment begins.
    label
        The argument of its label command, if it has one.
    parts
        Each has a `verdict` and a `detail`. The worst of those that were checked is the `verdict`.
    """

    file: str
    line: int
    label: str | None
    parts: tuple[PartCheck, ...]

    @property
    def verdict(self) -> Verdict:
        """One of "pass", "fail", "inconclusive" and "unchecked"."""
        return self._decisive.verdict

    @property
    def result(self) -> str | None:
        """The name of the result or the shorthand that it was matched to."""
        return self._decisive.result

    @property
    def detail(self) -> str:
        """How the verdict came about, or why there is none."""
        if len(self.parts) == 1 or len({part.detail for part in self.parts}) == 1:
            return self.parts[0].detail
        return " ".join(f"[{x.left}: {x.verdict}] {x.detail}" for x in self.parts)

    @property
    def _decisive(self) -> PartCheck:
        return min(self.parts, key=lambda part: _WORST_FIRST.index(part.verdict))

    def _record(self) -> dict[str, object]:
        found = self._decisive.comparison if self.verdict != "pass" else None
        return {
            **{key: getattr(self, key) for key in ("file", "line", "label", "result", "verdict")},
            "detail": self.detail,
            "reason": self.detail if self.verdict == "unchecked" else None,
            **{
                key: getattr(found, key, None)
                for key in ("counterexample", "derived", "claimed", "diagnosis")
            },
            "parts": [asdict(part) for part in self.parts],
        }


@dataclass(frozen=True, repr=False)
class ManuscriptReport:
    """The verdict on each displayed equation of a manuscript.

    Attributes
    ----------
    equations : tuple of EquationCheck
        In the order of the manuscript, each with its `line`, `label`, `result` and `verdict`.
    problem : str
        The name of the problem.
    skipped : tuple of str
        The included files that were not read, and why.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "note.tex")
    ...     _ = path.write_text("$$ v_B = (D_A - D_B)/2 $$")
    ...     report = numerics.verify(tex=path)
    >>> report.ok, report.equations[0].result
    (True, 'v_B')
    """

    equations: tuple[EquationCheck, ...]
    problem: str
    skipped: tuple[str, ...] = ()

    @property
    def ok(self) -> bool:
        """Whether something passed, and nothing failed or was inconclusive."""
        return {x.verdict for x in self.equations} - {"unchecked"} == {"pass"}

    @property
    def is_complete(self) -> bool:
        """Whether every file was read, and every part of every equation checked."""
        parts = (part for equation in self.equations for part in equation.parts)
        return not self.skipped and all(part.verdict != "unchecked" for part in parts)

    @property
    def summary(self) -> str:
        """The count of each verdict, in a sentence."""
        count = Counter(x.verdict for x in self.equations)
        text = (
            f"{count['pass']} of {len(self.equations)} equations pass, {count['fail']} fail, "
            f"{count['inconclusive']} are inconclusive, and {count['unchecked']} are unchecked."
        )
        passed = [x for x in self.equations if x.verdict == "pass"]
        if partly := sum(any(part.verdict == "unchecked" for part in x.parts) for x in passed):
            text += f" Of those that pass, {partly} also hold something unchecked."
        return text + (" Nothing was checked." if count["unchecked"] == len(self.equations) else "")

    def record(self) -> dict[str, object]:
        """Return the report as `verify --tex FILE --json` prints it."""
        return {
            "ok": self.ok,
            "equations": [equation._record() for equation in self.equations],
            "summary": self.summary,
            "skipped": list(self.skipped),
            "problem": self.problem,
            "version": installed_version(),
            "format_version": FORMAT_VERSION,
        }

    def __repr__(self) -> str:
        has_several_files = len({x.file for x in self.equations}) > 1
        lines = []
        for x in self.equations:
            place = f"{x.file}:{x.line}" if has_several_files else f"line {x.line}"
            named = "".join(f"  {text}" for text in (x.label, x.result and f"({x.result})") if text)
            lines.append(f"{x.verdict:<12} {place}{named}")
            for part in x.parts if len({part.detail for part in x.parts}) > 1 else x.parts[:1]:
                which = f"{part.left}: " if len(x.parts) > 1 else ""
                lines.append(f"{'':<13}{which}{part.detail}")
        lines += ["", *self.skipped, self.summary]
        # A manuscript's text must not reach a terminal as control codes.
        return "\n".join("".join(c if c.isprintable() else " " for c in line) for line in lines)

    def _repr_html_(self) -> str:
        return f"<pre>{escape(repr(self))}</pre>"
