"""What a method that learns in steps hands over after each one."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ..datasets.arrays import Array
from .model import Model


@dataclass(frozen=True, kw_only=True, eq=False)
class Epoch:
    """A method's ``fit_epochs(samples, resume)`` yields these, and goes on after the one given as ``resume``.

    Attributes:
        number: Epochs finished, from 1.
        scores: A point of each training curve.
        model: The model so far. That of the last epoch is the result.
        state: What else it takes to go on, such as the optimiser's moments, as arrays of numbers.
    """

    number: int
    scores: Mapping[str, float]
    model: Model
    state: Mapping[str, Array] = field(default_factory=dict, repr=False)
