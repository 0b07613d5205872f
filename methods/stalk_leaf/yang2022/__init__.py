"""Yang, Tan, Zhang and Liu 2022: stalk and leaf by intensity, density, normals and connectivity."""

from typing import TYPE_CHECKING

from ....datasets.lazy_exports import exported_on_use

if TYPE_CHECKING:
    from .calibration import fit_intensity_polynomials
    from .method import Yang2022
else:
    __getattr__, __dir__ = exported_on_use(__name__)

__all__ = ["Yang2022", "fit_intensity_polynomials"]
