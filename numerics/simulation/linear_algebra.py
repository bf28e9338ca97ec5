"""Linear algebra in a fixed order. LAPACK and BLAS round differently on different processors."""

import numpy as np
from numpy import ndarray

from numerics.simulation.kernels.free import Sparse


def cholesky(matrix: ndarray) -> ndarray:
    """The lower triangle whose product with its transpose is the matrix. It has NaN if none is."""
    rest, root = np.array(matrix, float), np.zeros(matrix.shape)
    with np.errstate(all="ignore"):
        for j in range(len(rest)):
            root[j:, j] = column = rest[j:, j] / np.sqrt(rest[j, j])
            if column[1:].any():
                rest[j:, j:] -= column[:, None] * column
    return root


def solve_lower(root: ndarray, rows: ndarray) -> ndarray:
    """The product of the inverse of a lower triangle with a matrix."""
    solution = np.array(rows, float)
    for i, row in enumerate(root):
        for j in np.flatnonzero(row[:i]):
            solution[i] -= row[j] * solution[j]
        solution[i] /= row[i]
    return solution


def multiply(matrix: ndarray, rows: ndarray) -> ndarray:
    """The product of a matrix with an array, summed over the array's first axis."""
    product = np.zeros((len(matrix), *rows.shape[1:]))
    for i, j in zip(*np.nonzero(matrix), strict=True):
        product[i] += matrix[i, j] * rows[j]
    return product


def sparse(matrix: ndarray) -> Sparse:
    """The matrix in the form that the kernels read."""
    rows, columns = np.nonzero(matrix)
    first = np.searchsorted(rows, np.arange(len(matrix) + 1))
    # Unsigned indices spare the kernels a test for negative ones.
    return Sparse(first.astype(np.uint32), columns.astype(np.uint32), matrix[rows, columns])
