"""Formulas as code for other languages."""
