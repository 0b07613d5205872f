"""How another program ended, and the last that it said."""

import os
from typing import IO

_QUOTED_BYTES = 2000


def ending(status: int) -> str:
    return f"was ended by signal {-status}" if status < 0 else f"ended with status {status}"


def end_of(log: IO[bytes]) -> str:
    log.seek(max(0, log.seek(0, os.SEEK_END) - _QUOTED_BYTES))
    return log.read().decode(errors="replace").strip()
