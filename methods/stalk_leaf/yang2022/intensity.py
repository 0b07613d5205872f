"""Equation 1: intensity freed of incidence angle and range."""

import numpy as np
from numpy.polynomial.polynomial import polyval

from ....datasets import InputError, PointCloud, UnsuitableCloudError
from ....datasets.arrays import Floats

# On a narrow organ a normal is rough, and dividing by the response at a grazing angle magnifies its error.
MAX_INCIDENCE_DEG = 60.0


def measured_intensity(cloud: PointCloud) -> Floats | None:
    """None if the field is missing or constant, as in a LAS file that never held any."""
    if "intensity" not in cloud.fields:
        return None
    intensity = np.asarray(cloud.fields["intensity"], dtype=np.float64)
    if intensity.ndim != 1 or not np.isfinite(intensity).all():
        raise InputError("Intensity must be one finite number per point. Repair the field or remove it.")
    return intensity if len(intensity) and np.ptp(intensity) > 0 else None


def incidence_and_range(points: Floats, normals: Floats, scanner: Floats) -> tuple[Floats, Floats]:
    """The angle of incidence in degrees and the range in metres of each point."""
    beams = points - scanner
    range_m = np.linalg.norm(beams, axis=1)
    cosine = np.abs((beams * normals).sum(axis=1)) / np.maximum(range_m, np.finfo(float).tiny)
    return np.degrees(np.arccos(np.minimum(cosine, 1))), range_m


def response(coefficients: tuple[float, ...], values: Floats, name: str, unit: str) -> Floats:
    """One of the two polynomials, whose coefficients start with the constant."""
    factors: Floats = polyval(values, coefficients)
    if (factors <= 0).any():
        raise UnsuitableCloudError(
            f"The polynomial {name} is not positive at {values[factors.argmin()]:.4g} {unit}. Check "
            "scanner_position and max_incidence_deg, and that the calibration covers this scan."
        )
    return factors
