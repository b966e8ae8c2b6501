"""VEGAS: where its edges go, what it gains, and what it refuses."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from mcsim_core.base.warnings import FewPoints
from mcsim_core.estimators import adaptive
from mcsim_core.models.integrands import PRODUCT, QUOTIENT


def test_the_edge_for_a_straight_line_by_hand():
    # Both bins have the same mean square when a**4 = (1 - a) * (1 - a**3), or a**3 + a = 1.
    edges = adaptive.learn(lambda x: x, (0, 1), 60_000, bins=2, rounds=15, rng=1)[:, 0, 1]
    assert edges[[0, 1, -1]] == pytest.approx([0.5, 0.592, 0.6823], abs=0.002)


def test_each_axis_learns_its_own_factor():
    edges = adaptive.learn(lambda x: np.exp(3 * x[:, 1]), [(2, 5), (0, 1)], 20_000, rng=1)[-1]
    levels = np.linspace(0, 1, 33)
    assert edges[0] == pytest.approx(levels, abs=0.005)
    assert edges[1] == pytest.approx(np.log1p(levels * np.expm1(3)) / 3, abs=0.01)


def test_it_beats_plain_sampling_on_a_product():
    estimate = adaptive.vegas(PRODUCT.f, PRODUCT.cube, 100_000, rng=1)
    assert estimate.agrees(1) and estimate.n == 100_000
    assert estimate.stderr < np.sqrt((1.2**10 - 1) / 100_000) / 30


@pytest.mark.slow
@pytest.mark.parametrize("quasi", [False, True])
@pytest.mark.parametrize("case", [PRODUCT, QUOTIENT], ids=["product", "quotient"])
def test_its_intervals_cover_at_the_default_settings(case, quasi):
    rng = np.random.default_rng(1)
    runs = [adaptive.vegas(case.f, case.cube, 22_000, quasi=quasi, rng=rng) for _ in range(300)]
    low, high = np.transpose([run.ci() for run in runs])
    assert 0.90 <= np.mean((low < case.integral) & (case.integral < high)) <= 0.995


@pytest.mark.parametrize("scale", [1e-200, -1, 1e200])
def test_the_scale_of_f_changes_nothing(scale):
    estimate = adaptive.vegas(lambda x: scale * np.exp(x), (1, 3), 20_000, rng=1)
    assert estimate.value / scale == pytest.approx(adaptive.vegas(np.exp, (1, 3), 2e4, rng=1).value)
    assert estimate.agrees(scale * (np.e**3 - np.e))


def test_an_executor_changes_nothing():
    job = (PRODUCT.f, PRODUCT.cube, 50_000)
    with ThreadPoolExecutor(2) as threads:
        assert adaptive.vegas(*job, executor=threads, rng=1) == adaptive.vegas(*job, rng=1)


def test_a_function_that_is_never_seen_warns():
    with pytest.warns(FewPoints, match="zero at all"):
        adaptive.vegas(np.zeros_like, (0, 1), 20_000, rng=1)


@pytest.mark.parametrize("wrong", [{"n": 1000}, {"bins": 0}, {"rounds": 0}])
def test_bad_settings_are_refused(wrong):
    with pytest.raises(ValueError, match=f"^{next(iter(wrong))} "):
        adaptive.vegas(np.exp, (0, 1), **{"n": 20_000, **wrong})
