"""Monte Carlo. It knows only the problem, so it is an independent witness of derived results."""
