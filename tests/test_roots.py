import math

import pytest

from alm.roots import root_between


@pytest.mark.parametrize(
    ("function", "high", "root"),
    [
        (lambda x: x * x - 2, 2, math.sqrt(2)),
        (lambda x: math.exp(x) - 10, 700, math.log(10)),
        (lambda x: x * x - 1e-40, 1, 1e-20),
        (lambda x: (x > 0.3) - 0.5, 1, 0.3),
        (lambda x: x + 1, 1, 0),
        (lambda x: x - 2, 1, 1),
    ],
)
def test_roots_are_found_to_the_last_digits(function, high, root):
    assert root_between(function, 0, high) == pytest.approx(root, rel=1e-15, abs=0)
