"""The functions of laws mean the same for a number, for a sweep's array and for a symbol."""

import math

import numpy as np
import pytest
import sympy

from cranedyn.algebra.functions import Power, Root, absolute, clip, flag, maximum, norm, sign, sin
from cranedyn.algebra.numeric import Evaluation, Recorder
from cranedyn.algebra.vector import Vector

POINTS = [-3.0, 0.0, 4.0]


@pytest.mark.parametrize(
    ("law", "expected"),
    [
        (absolute, [3, 0, 4]),
        (sign, [-1, 0, 1]),
        (flag, [0, 0, 1]),
        (Root, [0, 0, 2]),
        (sin, [math.sin(-3), 0, math.sin(4)]),
        (lambda x: Power(x, 1.5), [0, 0, 8]),
        (lambda x: clip(x, -1, 2), [-1, 0, 2]),
        (lambda x: maximum(x, 1), [1, 1, 4]),
        (lambda x: norm(x, x + 7), [5, 7, math.sqrt(137)]),
        (lambda x: (Vector(x, 1, 2) * 2 - Vector(z=x)).dot(Vector(1, 3, 1)), [7, 10, 14]),
    ],
)
def test_numbers_arrays_terms_and_symbols_agree(law, expected):
    term = Recorder().given("x")
    evaluate = Evaluation(lambda _: np.array(POINTS), list)
    assert [law(x) for x in POINTS] == pytest.approx(expected)
    assert law(np.array(POINTS)) == pytest.approx(expected)
    assert evaluate(law(term)) == pytest.approx(expected)
    assert evaluate(law(sympy.sympify(term, strict=True))) == pytest.approx(expected)
