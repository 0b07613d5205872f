"""Short names for array types."""

from typing import Any, TypeAlias

from numpy.typing import NDArray

# The aliases tell the reader the kind of element. Widths vary, so the checker is not asked to track them.
Array: TypeAlias = NDArray[Any]
Floats: TypeAlias = NDArray[Any]
Ints: TypeAlias = NDArray[Any]
Bools: TypeAlias = NDArray[Any]
