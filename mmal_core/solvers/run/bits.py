"""Sets of tasks as rows of 64-bit words, and a hash table of such rows."""

import numpy as np

from mmal_core.solvers.problem.arrays import Ints
from mmal_core.solvers.run.jit import inlined

NONE = -1
_MIX = -0x61C8864680B583EB  # 2^64 divided by the golden ratio


@inlined
def _minus_one(word: int) -> int:
    """It wraps round at the least word. A signed `word - 1` would be undefined there."""
    return int(np.int64(np.uint64(word) - np.uint64(1)))


@inlined
def without_lowest(word: int) -> int:
    return word & _minus_one(word)


@inlined
def count_ones(word: int) -> int:
    """The compiler knows this loop, and turns it into one instruction."""
    count = 0
    while word != 0:
        word = without_lowest(word)
        count += 1
    return count


@inlined
def lowest_one(word: int) -> int:
    """The position of the lowest bit that is set, which is the number of zeros below it."""
    return count_ones(~word & _minus_one(word))


@inlined
def has(tasks: Ints, task: int) -> bool:
    return (tasks[task >> 6] >> (task & 63)) & 1 != 0


@inlined
def copy_row(source: Ints, target: Ints) -> None:
    for word in range(len(source)):
        target[word] = source[word]


@inlined
def find_slot(slots: Ints, keys: Ints, key: Ints) -> int:
    """The slot that points at the row of `keys` equal to `key`, or the free slot for it.

    The number of slots is a power of two, and some slot is always free.
    """
    code = 0
    for word in range(len(key)):
        code = (code ^ key[word]) * _MIX
        code ^= code >> 29
    slot = ((code * _MIX) >> 24) & (len(slots) - 1)
    while slots[slot] != NONE:
        row, word = slots[slot], 0
        while word < len(key) and keys[row, word] == key[word]:
            word += 1
        if word == len(key):
            break
        slot = (slot + 1) & (len(slots) - 1)
    return slot


def packed(members: np.ndarray) -> Ints:
    """Rows of booleans as rows of words."""
    padded = np.pad(members, ((0, 0), (0, -members.shape[1] % 64)))
    return np.ascontiguousarray(np.packbits(padded, axis=1, bitorder="little")).view(np.int64)


def unpacked(sets: Ints, count: int) -> np.ndarray:
    """The reverse of `packed`."""
    octets = np.ascontiguousarray(sets).view(np.uint8)
    return np.unpackbits(octets, axis=1, count=count, bitorder="little").astype(bool)


def slot_count(rows: int) -> int:
    """Enough slots to keep a table of so many rows at most half full."""
    return 1 << (2 * rows).bit_length()
