"""Fits the two polynomials of equation 1 to scans of a flat panel."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial
from numpy.polynomial.chebyshev import chebvander
from scipy.ndimage import median
from scipy.optimize import least_squares

from ....datasets import ConfigError, InputError, PointCloud
from ....datasets.arrays import Floats
from .intensity import MAX_INCIDENCE_DEG, incidence_and_range, measured_intensity

# Beams overhang a panel's rim and come back dim, so only the middle is used.
_MIDDLE_SHARE = 0.4
# Points are pooled in cells of angle and range, whose medians ignore stray returns.
_CELL_DEG = 2.0
_CELL_RANGE_SHARE = 0.02
_LEAST_CELL_POINTS = 10
# A panel's thickness may be this share of its width, both as standard deviations.
_GREATEST_THICKNESS = 0.2
_GREATEST_CONDITION = 1e3


def fit_intensity_polynomials(
    panels: Sequence[PointCloud],
    *,
    scanner_position: tuple[float, float, float],
    angle_degree: int = 3,
    range_degree: int = 6,
) -> dict[str, Any]:
    """Fits intensity = f(angle) * g(range) by least squares on the relative error.

    Args:
        panels: Scans of one flat, matt panel, each cropped to it, at several angles and ranges.
        scanner_position: In the files' own coordinates and units.
        angle_degree: Of f, in degrees of incidence.
        range_degree: Of g, in metres.

    Returns:
        Arguments for ``Yang2022``, as plain lists and numbers: ``angle_coefficients`` (scaled to 1 at the
        smallest angle seen), ``range_coefficients``, ``max_incidence_deg`` (at most 60) and
        ``calibrated_range_m``.
    """
    if not all(isinstance(degree, int) and degree >= 1 for degree in (angle_degree, range_degree)):
        raise ConfigError("angle_degree and range_degree must be whole numbers of 1 or more.")
    if np.shape(scanner_position) != (3,) or not np.isfinite(scanner_position).all():
        raise ConfigError(f"scanner_position={scanner_position!r} is not valid. Give x, y and z.")
    if not len(panels):
        raise InputError("There are no calibration scans. Give a cloud for each pose of the panel.")
    cells = [_cells(panel, scanner_position, index) for index, panel in enumerate(panels)]
    _check_poses(np.array([np.median(rows, axis=0) for rows in cells]), angle_degree, range_degree)
    angle_deg, range_m, intensity = np.concatenate(cells).T
    by_angle, by_range = _fit_product(angle_deg, range_m, intensity, angle_degree, range_degree)
    scale = by_angle(angle_deg.min())
    return {
        "angle_coefficients": (by_angle.convert(kind=Polynomial).coef / scale).tolist(),
        "range_coefficients": (by_range.convert(kind=Polynomial).coef * scale).tolist(),
        "max_incidence_deg": min(float(angle_deg.max()), MAX_INCIDENCE_DEG),
        "calibrated_range_m": [float(range_m.min()), float(range_m.max())],
    }


def _cells(panel: PointCloud, scanner_position: tuple[float, float, float], index: int) -> Floats:
    """Rows of median angle, range and intensity."""
    intensity = measured_intensity(panel)
    if intensity is None or len(panel) < _LEAST_CELL_POINTS or np.median(intensity) <= 0:
        raise InputError(
            f"Calibration scan {index} needs {_LEAST_CELL_POINTS} points or more, with measured, positive "
            "intensity. Convert decibels to a linear scale first."
        )
    variances, axes = np.linalg.eigh(np.cov(panel.xyz.T))
    if variances[0] >= _GREATEST_THICKNESS**2 * variances[1]:
        raise InputError(f"Calibration scan {index} is not flat. Crop it to the panel.")
    scanner = panel.frame.to_local([scanner_position])
    off_centre = (((panel.xyz - panel.xyz.mean(axis=0)) @ axes[:, 1:]) ** 2 / variances[1:]).sum(axis=1)
    middle = off_centre <= np.quantile(off_centre, _MIDDLE_SHARE)
    angle_deg, range_m = incidence_and_range(panel.xyz[middle], axes[:, 0], scanner)
    keys = np.column_stack([angle_deg // _CELL_DEG, np.log(range_m) // _CELL_RANGE_SHARE])
    _, cell, counts = np.unique(keys, axis=0, return_inverse=True, return_counts=True)
    # A cell that only clips the panel has too few points for a steady median.
    full = np.flatnonzero(counts >= counts.max() / 2)
    return np.column_stack([median(v, cell.ravel(), full) for v in (angle_deg, range_m, intensity[middle])])


def _basis(values: Floats, degree: int) -> Floats:
    """Chebyshev polynomials over the span of the values; plain powers would be ill conditioned."""
    return chebvander(2 * (values - values.min()) / (np.ptp(values) or 1) - 1, degree)


def _check_poses(poses: Floats, angle_degree: int, range_degree: int) -> None:
    angle_deg, range_m = poses[:, 0], poses[:, 1]
    angles = 1 + (np.diff(np.sort(angle_deg)) > _CELL_DEG).sum()
    ranges = 1 + (np.diff(np.sort(np.log(range_m))) > _CELL_RANGE_SHARE).sum()
    # Poses in small steps chain into one, and are told apart by a coarse grid instead.
    angles = max(angles, len(np.unique(angle_deg // (5 * _CELL_DEG))) - 1)
    ranges = max(ranges, len(np.unique(np.log(range_m) // (5 * _CELL_RANGE_SHARE))) - 1)
    design = np.hstack([_basis(angle_deg, angle_degree)[:, 1:], _basis(range_m, range_degree)])
    too_few = angles <= angle_degree or ranges <= range_degree or len(design) < design.shape[1]
    if too_few or np.linalg.cond(design) > _GREATEST_CONDITION:
        raise InputError(
            f"The scans show {angles} angles and {ranges} ranges, which do not fix the polynomials. Scan the "
            f"panel at over {angle_degree} angles from one range and at over {range_degree} ranges from one "
            "angle, or lower angle_degree and range_degree."
        )


def _fit_product(
    angle_deg: Floats, range_m: Floats, intensity: Floats, angle_degree: int, range_degree: int
) -> tuple[Chebyshev, Chebyshev]:
    angle_basis, range_basis = _basis(angle_deg, angle_degree)[:, 1:], _basis(range_m, range_degree)
    level = np.median(intensity)

    def relative_error(weights: Floats) -> Floats:
        fitted = (1 + angle_basis @ weights[:angle_degree]) * (range_basis @ weights[angle_degree:])
        error: Floats = level * fitted / intensity - 1
        return error

    flat = np.eye(angle_degree + range_degree + 1)[angle_degree]
    weights = least_squares(relative_error, flat).x
    return (
        Chebyshev([1, *weights[:angle_degree]], domain=[angle_deg.min(), angle_deg.max()]),
        Chebyshev(level * weights[angle_degree:], domain=[range_m.min(), range_m.max()]),
    )
