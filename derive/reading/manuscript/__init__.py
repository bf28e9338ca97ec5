"""The equations of a LaTeX manuscript, as text. TeX is never run."""
