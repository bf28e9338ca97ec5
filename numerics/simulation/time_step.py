from numpy import ndarray

from numerics.simulation.model import Model


def default_step(model: Model, start: ndarray, times: ndarray) -> float:
    return 0.001
