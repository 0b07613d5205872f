"""Turns whatever a parser raises on a damaged file into an error that names the file."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from ..errors import InputError, TreebenchError


@contextmanager
def damage_reported(path: Path) -> Iterator[None]:
    try:
        with np.errstate(all="ignore"):  # what overflows is caught as a coordinate that is not finite
            yield
    except (TreebenchError, Warning, ImportError):
        raise
    except OSError as error:
        raise InputError(
            f"Cannot read {path}: {error.strerror or error}. Check the path and the file."
        ) from error
    except MemoryError as error:
        raise InputError(f"{path} does not fit in memory. Thin or tile it.") from error
    except BaseException as error:
        # The libraries share no exception type, and a panic in lazrs is not even an Exception.
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        reason = str(error).strip().partition("\n")[0][:200] or type(error).__name__
        raise InputError(
            f"{path} cannot be read as {path.suffix[1:].upper()} ({reason}). Copy or export it again."
        ) from error
