"""Inverse Laplace transforms in closed form."""
