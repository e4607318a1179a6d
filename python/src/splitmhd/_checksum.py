"""The checksums of the file format: sums of one SplitMix64 term for each value."""

import numpy as np
from numpy.typing import ArrayLike, NDArray


def bits(values: ArrayLike) -> NDArray[np.uint64]:
    return np.ascontiguousarray(values, dtype=np.float64).ravel().view(np.uint64)


def checksum(words: NDArray[np.uint64], first: int = 0) -> int:
    """The share of a checksum that comes from the words from place `first` on."""
    z = np.arange(first + 1, first + 1 + words.size, dtype=np.uint64)
    z = z * np.uint64(0x9E3779B97F4A7C15) + words
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return int((z ^ (z >> np.uint64(31))).sum(dtype=np.uint64))
