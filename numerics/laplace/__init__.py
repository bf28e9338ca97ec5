"""Numerical Laplace inversion that is right, or says that it is not."""
