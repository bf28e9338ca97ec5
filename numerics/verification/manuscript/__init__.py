"""Checking every equation of a manuscript that states one of our results."""
