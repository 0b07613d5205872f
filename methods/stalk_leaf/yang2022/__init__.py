"""Yang, Tan, Zhang and Liu 2022: stalk and leaf by intensity, density, normals and connectivity."""

from .calibration import fit_intensity_polynomials
from .method import Yang2022

__all__ = ["Yang2022", "fit_intensity_polynomials"]
