"""A verification and its figures, for people to read."""
