"""Eigenvalues and vectors of many symmetric 3 x 3 matrices, in closed form.

The eigenvalue that stands farthest from the others is well conditioned, and so is its vector. The other two
follow from one plane rotation, which stays accurate when they are equal. Vectors are (3, m).
"""

import torch
from torch import Tensor


def principal_axes_of(covariance: Tensor) -> tuple[Tensor, Tensor, Tensor]:
    """Descending eigenvalues, normals and main directions, each (m, 3), of (m, 3, 3) covariances."""
    matrix = covariance.permute(1, 2, 0).contiguous()
    trace = matrix[0, 0] + matrix[1, 1] + matrix[2, 2]
    matrix = matrix / torch.where(trace > 0, trace, 1.0)

    lone, lone_is_largest = _lone_eigenvector(matrix)
    major, minor = _eigenvectors_across(matrix, lone)
    values = torch.stack([_form(matrix, vector, vector) for vector in (lone, major, minor)], dim=1)
    values = values.clamp_(min=0).sort(dim=1, descending=True).values * trace[:, None]
    normals = torch.where(lone_is_largest, minor, lone)
    directions = torch.where(lone_is_largest, lone, major)
    return values, _upward(normals).T, _upward(directions).T


def _lone_eigenvector(matrix: Tensor) -> tuple[Tensor, Tensor]:
    identity = torch.eye(3, dtype=matrix.dtype, device=matrix.device)[:, :, None]
    centred = matrix - identity * ((matrix[0, 0] + matrix[1, 1] + matrix[2, 2]) / 3)
    squares = _dot(centred, centred)
    spread = ((squares[0] + squares[1] + squares[2]) / 6).sqrt()
    centred /= torch.where(spread > 0, spread, 1.0)
    half_determinant = _dot(centred[0], _cross(centred[1], centred[2])) / 2
    is_largest = half_determinant > 0
    value = 2 * (half_determinant.abs().clamp_(max=1).acos() / 3).cos()
    rows = centred - identity * torch.where(is_largest, value, -value)

    # The vector is at right angles to every row; the longest cross product is the most accurate.
    vector = _cross(rows[0], rows[1])
    for other in (_cross(rows[0], rows[2]), _cross(rows[1], rows[2])):
        vector = torch.where(_dot(other, other) > _dot(vector, vector), other, vector)
    return _unit(vector), is_largest


def _eigenvectors_across(matrix: Tensor, axis: Tensor) -> tuple[Tensor, Tensor]:
    """The eigenvectors at right angles to ``axis``, that of the larger eigenvalue first."""
    x, y, z = axis
    zero = torch.zeros_like(x)
    u = _unit(torch.where(y.abs() > x.abs(), torch.stack([zero, z, -y]), torch.stack([z, zero, -x])))
    v = _cross(axis, u)
    half_gap, coupling = (_form(matrix, u, u) - _form(matrix, v, v)) / 2, _form(matrix, u, v)
    lead = half_gap.abs() + (half_gap * half_gap + coupling * coupling).sqrt()
    slope = coupling / torch.where(lead > 0, lead, 1.0)
    major = _unit(torch.where(half_gap >= 0, u + slope * v, v + slope * u))
    return major, _cross(axis, major)


def _form(matrix: Tensor, left: Tensor, right: Tensor) -> Tensor:
    return _dot(left, torch.stack([_dot(row, right) for row in matrix]))


def _dot(a: Tensor, b: Tensor) -> Tensor:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


def _cross(a: Tensor, b: Tensor) -> Tensor:
    return torch.stack([a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]])


def _unit(vector: Tensor) -> Tensor:
    return vector / _dot(vector, vector).sqrt()


def _upward(vector: Tensor) -> Tensor:
    return torch.where(vector[2] < 0, -vector, vector)
