"""One flat wall and a constant drift, at any time."""
