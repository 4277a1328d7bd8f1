"""The filters against brute force on a fine grid."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cranedyn.description.commands import parse_command
from cranedyn.files import units
from cranedyn.integration.profiles import Profile, shaper_impulses

STEP = 1e-3
GRID = np.arange(3000) * STEP + STEP / 2
POINTS = st.lists(st.tuples(st.integers(0, 20), st.integers(-4, 4)), min_size=1, max_size=6).map(
    lambda points: np.array(sorted(points, key=lambda point: point[0]), float).T / [[10], [2]]
)


@settings(max_examples=40)
@given(POINTS, st.sampled_from([0.5, 2.0, 20.0]))
def test_a_rate_limit(points, rate):
    source, value, expected = Profile.through(*points), points[1][0], []
    for wanted in source.at(GRID):
        expected.append(value := value + min(max(wanted - value, -rate * STEP), rate * STEP))
    assert source.rate_limited(rate, 3).at(GRID) == pytest.approx(expected, abs=2 * rate * STEP)


@settings(max_examples=40)
@given(POINTS)
def test_a_moving_average_and_a_clip(points):
    source = Profile.through(*points)
    expected = source.at((GRID[::50, None] - (np.arange(300) + 0.5) * STEP).ravel()).reshape(-1, 300).mean(axis=1)
    assert source.averaged(0.3, 3).at(GRID[::50]) == pytest.approx(expected, abs=0.02)
    assert source.clipped(3).at(GRID) == pytest.approx(np.clip(source.at(GRID), 0, 1), abs=1e-9)


def test_a_shaped_sine_is_the_sum_of_its_delayed_copies():
    sine = {"amplitude": 2, "frequency": "1.3 Hz", "phase": "40 deg", "until": "2 s"}
    source = Profile.of(parse_command({"sine": sine}, units.NUMBER)).after(0.0)

    def wave(time):
        return 2 * np.sin(2 * np.pi * 1.3 * time + np.radians(40)) * (time >= 0) * (time < 2)

    shaped = source.convolved([(0, 0.25), (0.4, 0.75)])
    assert shaped.at(GRID) == pytest.approx(0.25 * wave(GRID) + 0.75 * wave(GRID - 0.4))


@pytest.mark.parametrize("kind", ["zv", "zvd"])
@pytest.mark.parametrize("damping", [0, 0.2])
def test_a_shaper_s_impulses_cancel_its_pole(kind, damping):
    times, weights = np.array(shaper_impulses(kind, 0.5, damping)).T
    pole = np.pi * (-damping + 1j * np.sqrt(1 - damping**2))
    assert [weights.sum(), abs(weights @ np.exp(-pole * times))] == pytest.approx([1, 0], abs=1e-12)
    assert (abs(weights * times @ np.exp(-pole * times)) < 1e-12) == (kind == "zvd")


@settings(max_examples=40)
@given(st.lists(st.integers(1, 25), min_size=1, max_size=7, unique=True), st.sampled_from([(1, 3), (4, 0)]))
def test_two_delays_and_two_rates(switches, delays):
    times = np.repeat(sorted(switches), 2) / 10
    source = Profile.through(times, (np.arange(len(times)) + 1) // 2 % 2.0)
    window = source.at((GRID[:, None] - np.linspace(*delays, 41) / 10).ravel()).reshape(len(GRID), -1)
    late = window.max(axis=1) if delays[0] < delays[1] else window.min(axis=1)
    lagged, value, expected = source.lagged(delays[0] / 10, delays[1] / 10), 0.0, []
    assert lagged.at(GRID) == pytest.approx(late)
    for wanted in late:
        expected.append(value := value + max(wanted - value, -3 * STEP))
    assert lagged.rate_limited(np.inf, 3, 3.0).at(GRID) == pytest.approx(expected, abs=6 * STEP)
