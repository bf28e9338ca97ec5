"""The equations that determine each result. They see the problem, and no derivation."""
