"""The values of results: to any number of digits, or on arrays of doubles."""
