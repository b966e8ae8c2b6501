"""Judges for chapter 20: photon transport and kinetic Monte Carlo."""

import itertools
import math
from typing import Any

import numpy as np
from scipy import stats

from mcsim_core.course.exercises.judges import Wrong, judge
from mcsim_exercises import probes
from mcsim_exercises.general.functions import function_judge
from mcsim_exercises.general.meter import Meter
from mcsim_exercises.general.randomness import (
    frequencies,
    independent,
)
from mcsim_exercises.general.rules import PACKAGE

__all__: list[str] = []


@judge("20.1")
def window(answer: Any, rng: np.random.Generator) -> None:
    slips = [
        (0.96, "A pane has two faces."),
        (0.9216, "That is the light that is never reflected. Add the echoes."),
        (0.92, "Some of what the second face reflects comes through later."),
        (1 / 13, "That is the share reflected."),
    ]
    hint = "Find R from (20.3) with both cosines 1, and sum a geometric series."
    probes.chance(answer, 12 / 13, hint, slips, rtol=0, atol=2e-4)


@function_judge("20.2")
def vertical_turn(turn: Any, rng: Meter) -> None:
    for uz, theta in itertools.product((1.0, -1.0), (0.3, 2.0, 0.0, 3.1)):
        new = np.array([probes.array(turn(uz, theta, phi), (3,)) for phi in (2.6, 4.0)])
        given = f"For uz = {uz:g} and theta = {theta},"
        hint = "A direction has length 1. Which parts should depend on phi, and which on theta?"
        probes.close(np.linalg.norm(new[0]), 1, hint, what=f"{given} the length of your vector")
        way = "rising photon rising" if uz < 0 else "falling photon falling"
        slips = [(-math.cos(theta), f"The sign is wrong. A small deflection leaves a {way}.")]
        what = f"{given} its dot product with the old direction"
        probes.close(uz * new[0, 2], math.cos(theta), "It should be cos(theta).", slips, what=what)
        hint = "A change of phi should carry the result round the vertical by the same angle."
        what = f"{given} the dot product of your horizontal parts at phi = 2.6 and 4"
        probes.close(new[0, :2] @ new[1, :2], math.sin(theta) ** 2 * math.cos(1.4), hint, what=what)


@function_judge("20.3", (np.linspace(0.2, 0.8, 30), 1.0), keeps_arguments=True)
def roulette(answer: Any, rng: Meter) -> None:
    n = 5000
    for threshold in (0.01, 0.4, 1e-5):
        ratios = np.array([0.03, 0.3, 0.8, 0.0, 0.97, 1.0, 1.05])
        weights = np.tile(threshold * ratios, n)
        result = answer(weights, threshold, rng)
        *faint, heavy = probes.array(result, weights.shape).reshape(n, -1).T
        if not np.allclose(heavy, 1.05 * threshold, atol=0):
            raise Wrong("A weight above the threshold was changed. It should be left alone.")
        for ratio, after in zip(ratios, faint):
            survived = np.isclose(after, threshold, atol=0)
            if (odd := after[~survived & (after != 0)]).size:
                raise Wrong(
                    f"With the threshold {threshold}, a weight of {ratio * threshold:g} became "
                    f"{odd[0]:g}. It should become 0 or exactly the threshold."
                )
            slips = [
                (1 - ratio, "That is the share that should die."),
                (0.1, "The chance of survival has to depend on the weight."),
            ]
            hint = "Has each a draw of its own? Which chance, times the threshold, is its weight?"
            what = f"Of the weights at {ratio:g} of the threshold, the share that survives"
            probes.proportion(int(survived.sum()), n, ratio, hint, slips, what=what)


@function_judge("20.4", (np.array([0.5, 3.0, 1.5]),), budget=1e4)
def next_event(step: Any, rng: Meter) -> None:
    n = 5000
    rates = np.array([0.5, 3.0, 1.5])
    draws = [probes.parts(step(rates, rng), "time", "index") for _ in range(n)]
    times, events = probes.array(draws, (n, 2), "Your times and indices").T
    if not np.isin(events, range(3)).all():
        raise Wrong("For three rates the index must be 0, 1 or 2. Return the time first.")
    slips = [(1 / 3, "The events are not equally likely."), (1.0, "A slower event can be first.")]
    hint = "Is each event's chance in proportion to its rate?"
    for j in (1, 0):
        what = f"For the rates {rates.tolist()}, the share of event {j}"
        probes.proportion(int(np.sum(events == j)), n, rates[j] / 5, hint, slips, what=what)
    laws = [(stats.expon(scale=5).cdf, "NumPy's exponential takes the mean, not the rate.")]
    hint = "Is the wait exponential with the total rate, whichever event comes?"
    probes.distribution(times, stats.expon(scale=1 / 5).cdf, hint, laws)
    hint = "The wait has the same law whichever event comes. Do the two share a random number?"
    for j in (0, 2):
        probes.distribution(times[events == j], stats.expon(scale=1 / 5).cdf, hint)
    independent(times, "Your waits")
    independent(events, "Your events")
    rates = np.array([0, 1e-12, 0, 40.0, 0])
    draws = [probes.parts(step(rates, rng), "time", "index") for _ in range(50)]
    times, events = probes.array(draws, (50, 2), "Your times and indices").T
    if (events != 3).any() or times.mean() > 0.1:
        raise Wrong("For the rates 0, 1e-12, 0, 40 and 0, event 3 should come, and soon.")
    rates = np.array([2, 2, 1, 5, 2, 8]) / 100
    events = [
        probes.number(probes.parts(step(rates, rng), "time", "index")[1]) for _ in range(1500)
    ]
    hint = "Is each event's chance its rate over the total, even where two rates are equal?"
    frequencies(np.clip(events, 0, 5), rates / 0.2, hint, what="With six rates, one event")


@judge("20.5")
def depth_of_light(answer: Any, rng: np.random.Generator) -> None:
    rate = 5.63  # the slowest mode of the transport equation
    slips = [
        (-rate, "That is the slope of the logarithm, and k is minus the slope."),
        (rate / math.log(10), "Use the natural logarithm."),
        (1 / rate, "That is the depth over which the light falls by a factor of e, which is 1/k."),
    ]
    hint = "Fit a line to the logarithm of the density against the centres of the bins."
    k = probes.number(answer)
    if any(abs(k - round(math.sqrt(33), digits)) < 1e-7 for digits in range(2, 9)):
        raise Wrong(
            f"Your answer is {k:.6g}, which is diffusion theory's prediction. Give the value that "
            "you measured, with all its digits."
        )
    probes.close(k, rate, hint, slips, rtol=0.06)


@function_judge("20.6", (1.0, 4.0, 0.5, 0.6), without=PACKAGE, budget=3e5)
def fate_of_a_photon(fate: Any, rng: Meter) -> None:
    # Van de Hulst's slab, and two whose shares come from 10^7 packets of `photons.simulate`.
    for slab, shares, hint in [
        ((1.0, 2.0, -0.5, 0.6), (0.2684, 0.2215), "Are the path, albedo and turn right?"),
        ((10.0, 90.0, 0.75, 0.02), (0.09739, 0.66096), "Is the turn made from the old direction?"),
        ((0.3, 4.0, 0.6, 1.5), (0.2925, 0.1731), "Is there a fresh azimuth at every turn?"),
    ]:
        pairs = [probes.parts(fate(*slab, rng), "top", "bottom") for _ in range(5000)]
        weights = probes.array(pairs, (5000, 2), "Your weights")
        if weights.min() < 0 or weights.max() > 1:
            raise Wrong("A weight that leaves the slab must be from 0 to 1.")
        where = "With mu_a = {:g}, mu_s = {:g}, g = {:g} and d = {:g},".format(*slab)
        if abs(weights.sum(axis=1).mean() - 1) < 1e-9:
            raise Wrong(f"{where} all of your light leaves the slab. Where is it absorbed?")
        for k, side in enumerate(["top", "bottom"]):
            slips = [(shares[1 - k], "That would suit the other face. Return the top first.")]
            what = f"{where} the mean weight that leaves by the {side}"
            probes.mean(weights[:, k], shares[k], hint, slips, what=what)
    if not any(probes.array(fate(99.1, 0.9, -0.9, 1.0, rng), (2,))[0] for _ in range(6000)):
        raise Wrong(
            "Where 1 collision in 110 scatters, none of your light ever comes back. Is a light "
            "packet dropped, with no roulette?"
        )
    out = [sum(probes.array(fate(0.0, 30.0, 0.5, 1.0, rng), (2,))) for _ in range(100)]
    if not np.allclose(out, 1):
        raise Wrong("With mu_a = 0 some of your light is lost. May a walk go on until it leaves?")
