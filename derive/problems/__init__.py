"""The problems that users state, and the catalogue of their results."""
