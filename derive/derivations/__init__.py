"""From a problem to its results, step by step."""
