"""Sobol points, and their nested scrambling. Importing scipy.stats for them would cost each job a second.

A coordinate is held as 32 binary digits with the leading digit in the lowest bit. Sums and products carry
only upwards, so a hash made of them flips each digit by the digits before it alone. That is Owen's
scrambling: every point becomes uniform, and the set stays as evenly spread as it was.
"""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from alm.arrays import Floats, Ints

# From the second dimension on: the primitive polynomial, and the first direction numbers. They are those of
# S. Joe and F. Y. Kuo (2008), as SciPy distributes them; a test holds the points to SciPy's.
_JOE_KUO = """
3:1 7:1,3 11:1,3,1 13:1,1,1 19:1,1,3,3 25:1,3,5,13 37:1,1,5,5,17 41:1,1,5,5,5 47:1,1,7,11,19 55:1,1,5,1,1
59:1,1,1,3,11 61:1,3,5,5,31 67:1,3,3,9,7,49 91:1,1,1,15,21,21 97:1,3,1,13,27,49 103:1,1,1,15,7,5
109:1,3,1,15,13,25 115:1,1,5,5,19,61 131:1,3,7,11,23,15,103 137:1,3,7,13,13,15,69 143:1,1,3,13,7,35,63
145:1,3,5,9,1,25,53 157:1,3,1,13,9,35,107 167:1,3,1,5,27,61,31 171:1,1,5,11,19,41,61 185:1,3,5,3,3,13,69
191:1,1,7,13,1,19,1 193:1,3,7,5,13,19,59 203:1,1,3,9,25,29,41 211:1,3,5,13,23,1,55 213:1,3,7,3,13,59,17
229:1,3,1,3,5,53,69 239:1,1,5,5,23,33,13 241:1,1,7,7,1,61,123 247:1,1,7,9,13,61,49 253:1,3,3,5,3,55,33
285:1,3,1,15,31,13,49,245 299:1,3,5,15,31,59,63,97 301:1,3,1,11,11,11,77,249 333:1,3,1,11,27,43,71,9
351:1,1,7,15,21,11,81,45 355:1,3,7,3,25,31,65,79 357:1,3,1,1,19,11,3,205 361:1,1,5,9,19,21,29,157
369:1,3,7,11,1,33,89,185 391:1,3,3,3,15,9,79,71 397:1,3,7,11,15,39,119,27 425:1,1,3,1,11,31,97,225
451:1,1,1,3,23,43,57,177 463:1,3,7,7,17,17,37,71 487:1,3,1,5,27,63,123,213 501:1,1,3,5,11,43,53,133
529:1,3,5,5,29,17,47,173,479 539:1,3,3,11,3,1,109,9,69 545:1,1,1,5,17,39,23,5,343
557:1,3,1,5,25,15,31,103,499 563:1,1,1,11,11,17,63,105,183 601:1,1,5,11,9,29,97,231,363
607:1,1,5,15,19,45,41,7,383 617:1,3,7,7,31,19,83,137,221 623:1,1,1,3,23,15,111,223,83
631:1,1,5,13,31,15,55,25,161 637:1,1,3,13,25,47,39,87,257
""".split()  # noqa: SIM905
DIMENSIONS = len(_JOE_KUO) + 1
_DIGITS = 32
_ROUNDS = 3

Digits = NDArray[np.uint32]


def keys(generator: np.random.Generator, scrambles: int) -> Digits:
    """Independent scrambles of every dimension, along the last axis."""
    return generator.integers(2**_DIGITS, size=(_ROUNDS, 3, DIMENSIONS, scrambles), dtype=np.uint32)


def points(numbers: Ints, dimensions: int, scramble: Digits | None = None) -> Floats:
    """These points of the sequence, of shape (dimensions, points). `scramble` has each one's own keys."""
    digits = np.zeros((dimensions, len(numbers)), np.uint32)
    for place in range(int(numbers.max()).bit_length()):
        digits ^= _directions()[:dimensions, place, None] * (numbers >> place & 1).astype(np.uint32)
    for odd, even, shift in () if scramble is None else scramble[:, :, :dimensions]:
        digits *= odd | 1
        digits ^= digits * (even << 1)
        digits += shift
    return (_reversed(digits) + 0.5) / 2**_DIGITS


@cache
def _directions() -> Digits:
    rows = [[1] * _DIGITS]
    for entry in _JOE_KUO:
        polynomial, *row = map(int, entry.replace(":", ",").split(","))
        degree = len(row)
        while len(row) < _DIGITS:
            number = row[-degree]
            for back in range(1, degree + 1):
                number ^= (polynomial >> degree - back & 1) * row[-back] << back
            row.append(number)
        rows.append(row)
    return _reversed(np.array(rows, np.uint32) << np.arange(_DIGITS - 1, -1, -1, dtype=np.uint32))


def _reversed(digits: Digits) -> Digits:
    for width, mask in ((1, 0x55555555), (2, 0x33333333), (4, 0x0F0F0F0F)):
        digits = (digits >> width & mask | (digits & mask) << width).astype(np.uint32, copy=False)
    return digits.byteswap()
