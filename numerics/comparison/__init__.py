"""Whether two formulas are the same, and if not, how they differ."""
