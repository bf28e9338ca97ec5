"""Formulas and steps as LaTeX, Markdown and text."""
