"""Finite elements. They see only the problem, and share nothing with the other witnesses."""
