"""Tells large arrays apart, many times faster than SHA-256. It is no guard against forgery."""

import numpy as np

from ....datasets.arrays import Array
from .kernels import kernel

_LANES = 4
_WORD_BYTES = 8
# The round of Yann Collet's xxHash, for 64 bits.
_FIRST_PRIME, _SECOND_PRIME = np.uint64(0x9E3779B185EBCA87), np.uint64(0xC2B2AE3D27D4EB4F)
_TURN, _TURN_BACK = np.uint64(31), np.uint64(33)


def condensed(content: memoryview) -> bytes:
    """A few bytes that change with any of ``content``: its length, its mixed words, and what is left over."""
    count = len(content) // (_LANES * _WORD_BYTES) * _LANES
    words = np.frombuffer(content.toreadonly(), np.uint64, count).reshape(-1, _LANES)
    state = np.arange(len(content), len(content) + _LANES, dtype=np.uint64)
    _mix(words, state)
    return state.tobytes() + content[count * _WORD_BYTES :].tobytes()


@kernel
def _mix(words: Array, state: Array) -> None:
    for row in range(len(words)):
        for lane in range(_LANES):
            mixed = state[lane] + words[row, lane] * _SECOND_PRIME
            state[lane] = (mixed << _TURN | mixed >> _TURN_BACK) * _FIRST_PRIME
