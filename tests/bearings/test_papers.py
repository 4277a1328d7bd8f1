"""The worked examples of papers A, C and E, against figures recomputed apart from this code."""

import pytest

from manual.examples import worked_examples

RECOMPUTED = {
    ("304", "P₀"): [4920],
    ("304", "b,"): [0.234, 0.305],
    ("304", "inner race"): [17.15],
    ("304", "rolling"): [23.44],
    ("304", "f = 0.1"): [71.34],
    ("2306", "k,"): [0.0634, 0.0781],
    ("2306", "work"): [70.6, 90.8, 135.9],
    ("130 balls", "largest"): [14.32, 1037.7],
    ("130 balls", "W [kN]"): [18.29, 0.0176],
    ("130 balls", "torque"): [13.7, 8.58],
    ("8216", "b, k"): [0.454, 0.0852, 2190],
    ("support roller", "b, k"): [1.83, 0.335],
    ("313", "P₀"): [27.16, 16.15],
    ("313", "torque"): [50.39, 121.02],
    ("drum", "inner race, force"): [0.0310, 0.0260, 0.0246],
    ("drum", "inner race, published"): [0.0310, 0.0347, 0.0492],
    ("drum", "outer race, force"): [0.1091, 0.1027, 0.1009],
    ("drum", "outer race, published"): [0.1091, 0.1369, 0.2017],
    ("cross-roller", "diameter"): [1280.07],
    ("cross-roller", "slip"): [1.88, 1.63, 1.73],
    ("cross-roller", "σ"): [8.739],
}


@pytest.mark.parametrize(("example", "figure"), RECOMPUTED)
def test_a_worked_example(example, figure):
    (found,) = [row for row in worked_examples() if example in row.example and figure in row.figure]
    assert found.ours == pytest.approx(RECOMPUTED[example, figure], rel=0.01)
