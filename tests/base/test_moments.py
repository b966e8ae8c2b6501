import math
import statistics

import numpy as np
import pytest

from mcsim_core.base.moments import Moments


@pytest.mark.parametrize("shift", [0, 1e9])
def test_any_split_gives_the_exact_moments(shift):
    x = np.random.default_rng(1).exponential(size=1000) + shift
    parts = [Moments.of(part) for part in np.split(x, [0, 1, 1, 300, 999])]
    for total in (Moments.merge(parts), sum(parts, Moments())):
        assert total.n == 1000
        assert total.mean == pytest.approx(statistics.mean(x), rel=1e-14)
        assert total.variance == pytest.approx(statistics.variance(x), rel=1e-6)
        assert total.estimate().stderr == pytest.approx(statistics.stdev(x) / 1000**0.5, rel=1e-6)


def test_a_long_merge_does_not_stall_on_a_large_mean():
    parts = [Moments(1, 1e15, 0.0)] * 1000 + [Moments(1, 1e15 + 8, 0.0)] * 1000
    assert Moments.merge(parts).mean == 1e15 + 4


@pytest.mark.parametrize("unit", [1e-250, 1e250])
def test_squares_out_of_range(unit):
    total = Moments.of(unit * np.array([1, 2])) + Moments.of([3 * unit])
    assert total.estimate().stderr / unit == pytest.approx(1 / math.sqrt(3))


def test_one_value_has_no_error_bar():
    assert Moments.of([2.0]).estimate().stderr == Moments.of([2.0]).variance == math.inf


@pytest.mark.parametrize("values", [[1, np.nan], [np.inf, -np.inf], [1e308, 1.5e308], np.eye(2)])
def test_bad_values(values):
    with pytest.raises(ValueError, match="values must"):
        Moments.of(values)
