"""Each general check passes honest randomness on many seeds, and rejects its own kind of fault."""

import functools
import random

import numpy as np
import pytest
from scipy import special, stats

from mcsim_core import Estimate
from mcsim_core.course import Wrong, check
from mcsim_core.models import tsp
from mcsim_exercises import probes
from mcsim_exercises.general import randomness, rules
from mcsim_exercises.general.domains import cases
from mcsim_exercises.general.meter import Meter


def judge_uniforms(draw, seed):
    rng = Meter(np.random.PCG64(seed))
    randomness.sampler(lambda n: draw(n, rng), 6000, rng, lambda x: x, "")
    randomness.across_calls(lambda: draw(6, rng), "your values")


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
def test_honest_uniforms_pass(dtype):
    for seed in range(20):
        judge_uniforms(lambda n, rng: rng.random(n, dtype), seed)


@pytest.mark.parametrize(
    ("draw", "words"),
    [
        (lambda n, rng: 0.999 * rng.random(n), "cut short"),
        (lambda n, rng: 1 - 0.999 * rng.random(n), "lowest tail"),
        (lambda n, rng: rng.random(n) ** 1.03, "do not follow"),
        (lambda n, rng: rng.random(n).round(4), "are different"),
        (lambda n, rng: np.sort(rng.random(n)), "not independent"),
        (lambda n, rng: np.append(u := rng.random(n // 2), 1 - u), "correlation -1"),
        (lambda n, rng: (rng.permutation(n) + rng.random(n)) / n, "more evenly"),
    ],
)
def test_a_fault_of_a_sampler_is_named(draw, words):
    for seed in range(3):
        with pytest.raises(Wrong, match=words):
            judge_uniforms(draw, seed)


@pytest.mark.parametrize("p", [0.002, 0.1, 0.5])
def test_rare_events_are_not_taken_for_dependence(p):
    for x in np.random.default_rng(1).random((100, 4000)):
        randomness.independent(x < p, "")
    with pytest.raises(Wrong, match="1 apart"):
        randomness.independent(np.repeat(x < max(p, 0.1), 2), "")


@pytest.mark.parametrize(
    ("n", "factor", "shift", "words"),
    [
        (50, 1, 0, ""),
        (25, 1, 0, "miss"),
        (200, 1, 0, "miss"),
        (50, 0.9, 0, "0.9"),
        (50, 1, 0.1, "mean"),
    ],
)
def test_calibration(n, factor, shift, words):
    rng = np.random.default_rng(1)

    def run():
        x = rng.normal(size=n)
        return x.mean() + shift, factor * stats.sem(x)

    judge = functools.partial(randomness.calibrated, run, 0, 50**-0.5, "", "")
    if words:
        with pytest.raises(Wrong, match=words.replace("0.9", r"0\.(89|9)\d? times")):
            judge()
    else:
        judge()


def test_cases_reach_every_corner_and_stay_within_their_domains():
    found = list(cases(np.random.default_rng(1), drawn=500, n=(1, 1000), p=(-1.0, 1.0)))
    assert set(found[:4]) == {(1, -1), (1, 1), (1000, -1), (1000, 1)}
    assert all(type(n) is int and 1 <= n <= 1000 and abs(p) <= 1 for n, p in found)
    assert 10 < np.median([n for n, _ in found]) < 100


def test_the_meter_changes_no_number():
    ours, numpys = Meter(np.random.PCG64(1)), np.random.default_rng(1)
    assert ours.normal(size=9).tolist() == numpys.normal(size=9).tolist()
    assert ours.choice(99) == numpys.choice(99) and "normal" in ours.methods


def test_an_endless_walk_gets_a_verdict():
    def fate(mu_a, mu_s, g, d, rng):
        while rng.random() < 2:
            pass

    assert "Can each of your loops end?" in check("20.6", fate).detail


def test_a_global_generator_is_found_in_a_branch_that_no_example_reaches():
    def lengths(w, rng):
        u = random.random() if w == 0.7 else rng.random()
        return rng.exponential(1 if u < w else 10)

    assert "global generator" in check("3.9", lengths).detail


def through_a_helper():
    return helper()


def helper():
    return [tsp.load(path) for path in ()]


def imports_inside():
    from scipy.special import expit

    return expit


class Holder:
    def __call__(self):
        return special.expit(0)


@pytest.mark.parametrize(
    "function",
    [
        through_a_helper,
        imports_inside,
        Holder(),
        tsp.load,
        functools.partial(helper),
        special.expit,
    ],
)
def test_a_rule_is_enforced_however_the_call_is_written(function):
    with pytest.raises(Wrong, match="rules out"):
        rules.forbid(function, rules.NUMPY_ALONE)


def test_a_rule_allows_numpy_a_bare_estimate_and_a_local_name():
    def mine(tsp):
        return Estimate(np.exp(tsp), np.linalg.norm([tsp for _ in "ab"]), 9)

    assert rules.forbid(mine, rules.NUMPY_ALONE) is None


def test_unused_arguments():
    def function(read, ignored, replaced, updated, inner, maybe):
        replaced = 2
        updated = updated + 1
        if read:
            maybe = 3
        return replaced, updated, maybe, lambda: inner

    assert rules.unused_arguments(function) == ["ignored", "replaced"]


@pytest.mark.parametrize("answer", [0.18, 0.17, 0.2])
def test_too_few_figures_are_named(answer):
    with pytest.raises(Wrong, match="too few figures"):
        probes.chance(answer, 7 / 39, "the reasoning")


def test_a_slip_is_offered_and_not_asserted():
    assert "yours may be another" in check("1.1", 1 / 7).detail
    assert check("1.5", ("50%", "100%")).passed and check("1.5", (50, 100)).passed
