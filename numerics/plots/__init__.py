"""Figures. Each function draws on `ax`, or on a new figure, and returns the axes."""

from numerics.plots.centre_of_mass import figure1
from numerics.plots.mobility import negative_mobility
from numerics.plots.occupation import wall_density
from numerics.plots.position import mean
from numerics.plots.schemes import scheme_bias
from numerics.plots.transport import sweep
from numerics.plots.wall import wall

__all__ = ["figure1", "mean", "negative_mobility", "scheme_bias", "sweep", "wall", "wall_density"]
