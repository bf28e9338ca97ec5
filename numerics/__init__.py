"""Numbers: evaluation, Laplace inversion, Monte Carlo, verification, plots and reports."""
