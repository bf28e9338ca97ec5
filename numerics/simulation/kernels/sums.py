"""Central sums over the paths of a chunk.

Each lane has a partial sum of its own, as a single running sum could not be vectorised.
"""

from numpy import ndarray

from numerics.simulation.kernels import LANES
from numerics.simulation.kernels.compiling import inline, kernel


@kernel
def central_sums(
    values: ndarray, mean: ndarray, squares: ndarray, joint: ndarray, work: ndarray
) -> None:
    """Centre each row c of `values`; sum c², and for the first rows cᵢcⱼ, cᵢ²cⱼ and cᵢ²cⱼ².

    `work` is four rows of zeros.
    """
    paths = values.shape[1]
    s11, s21, s12, s22 = work[0], work[1], work[2], work[3]
    for i in range(len(values)):
        origin = values[i, 0]
        for first in range(0, paths, LANES):
            c = values[i, first : first + LANES]
            for k in range(len(c)):
                s11[k] += c[k] - origin
        mean[i] = centre = origin + _drain(s11) / paths
        for first in range(0, paths, LANES):
            c = values[i, first : first + LANES]
            for k in range(len(c)):
                c[k] -= centre
                s11[k] += c[k] * c[k]
        squares[i] = _drain(s11)
    for i in range(joint.shape[1]):
        for j in range(i + 1):
            for first in range(0, paths, LANES):
                a, b = values[i, first : first + LANES], values[j, first : first + LANES]
                for k in range(len(a)):
                    a_k, b_k = a[k], b[k]
                    product = a_k * b_k
                    s11[k] += product
                    s21[k] += product * a_k
                    s12[k] += product * b_k
                    s22[k] += product * product
            joint[0, i, j] = joint[0, j, i] = _drain(s11)
            joint[1, i, j], joint[1, j, i] = _drain(s21), _drain(s12)
            joint[2, i, j] = joint[2, j, i] = _drain(s22)


@inline
def _drain(partial: ndarray) -> float:
    """Add up the partial sums, and reset them to zero."""
    total = 0.0
    for k in range(LANES):
        total += partial[k]
        partial[k] = 0.0
    return total
