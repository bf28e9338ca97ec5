"""Central sums over the paths of a chunk."""

from numpy import ndarray

from numerics.simulation.kernels.compiling import kernel


@kernel
def central_sums(values: ndarray, mean: ndarray, squares: ndarray, joint: ndarray) -> None:
    """Centre each row c of `values`; sum c², and for the first rows cᵢcⱼ, cᵢ²cⱼ and cᵢ²cⱼ²."""
    paths = values.shape[1]
    for i in range(len(values)):
        c, total, square = values[i], 0.0, 0.0
        for k in range(paths):
            total += c[k] - c[0]
        centre = c[0] + total / paths
        for k in range(paths):
            c[k] -= centre
            square += c[k] * c[k]
        mean[i], squares[i] = centre, square
    for i in range(joint.shape[1]):
        for j in range(i + 1):
            s11 = s21 = s12 = s22 = 0.0
            for k in range(paths):
                product = values[i, k] * values[j, k]
                s11 += product
                s21 += product * values[i, k]
                s12 += product * values[j, k]
                s22 += product * product
            joint[0, i, j] = joint[0, j, i] = s11
            joint[1, i, j], joint[1, j, i] = s21, s12
            joint[2, i, j] = joint[2, j, i] = s22
