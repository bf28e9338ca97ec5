"""Two parallel walls and a constant drift, at any time."""
