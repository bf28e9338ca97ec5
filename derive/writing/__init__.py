"""From results to LaTeX and source code."""
