"""The interface that every method has."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Protocol, runtime_checkable

from ..datasets import PointCloud, Result
from ..datasets.parameters import Parameters


@runtime_checkable
class Predictor(Protocol):
    """All that a method must have.

    As the type of a parameter that is itself a method, it lets a config give one by name, file or class path.
    """

    def predict(self, cloud: PointCloud) -> Result: ...


@dataclass(frozen=True, kw_only=True)
class Method(Parameters, ABC):
    """A frozen dataclass of parameters, checked against their annotations, with ``predict``.

    A method that learns also has ``fit(samples)``: see ``Learner``. It keeps what it learned in a field with
    ``repr=False``.

    Fields called ``seed`` and ``device`` take the run's values unless the method's own config sets them.
    """

    @abstractmethod
    def predict(self, cloud: PointCloud) -> Result:
        """The result for one cloud. Raise ``UnsuitableCloudError`` to decline it with a reason."""
