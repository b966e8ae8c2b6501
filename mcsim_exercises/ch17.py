"""Judges for chapter 17: discrete events."""

import math
from typing import Any

import numpy as np
from scipy import linalg, stats

from mcsim_core.course.exercises.judges import Wrong, judge
from mcsim_core.models import queues
from mcsim_exercises import probes
from mcsim_exercises.general.domains import cases
from mcsim_exercises.general.functions import function_judge
from mcsim_exercises.general.meter import Meter

__all__: list[str] = []


@judge("17.1")
def by_hand(answer: Any, rng: np.random.Generator) -> None:
    waits, length = probes.parts(answer, "waits", "mean_length")
    slips: probes.Slips = [
        ([0, 5, 7, 11, 11, 12], "Those are the waits with one server, and there are two."),
        ([6, 3, 7, 7, 4, 3], "A wait ends when service begins: leave out the service itself."),
        ([0, 1, 4, 6, 9, 10], "Those are the times at which service begins."),
        ([0, 0, 4, 1, 4, 0], "The next in line goes to whichever server is free first."),
    ]
    hint = "Keep a list of the times at which the two servers will be free."
    probes.close(waits, [0, 0, 2, 3, 2, 2], hint, slips, what="Your list of waits")
    slips = [
        (1.5, "That is the mean wait. Divide the same total by the time, not by the customers."),
        (2.5, "That counts those being served as well."),
    ]
    probes.close(length, 0.75, "See the picture for Little's law.", slips, what="Your mean length")


@function_judge("17.2", (lambda t: 2 + np.sin(t), 3.0, 9.0), may_ignore=["bound"])
def floods(answer: Any, rng: Meter) -> None:
    def rate(t: Any) -> Any:
        return 0.1 + 4.9 * (t % 10 >= 8)

    times = probes.array(answer(rate, 5.0, 3000.0, rng), what="Your times")
    if times.ndim != 1 or times.size == 0 or times.min() < 0 or times.max() > 3000:
        raise Wrong("Return a 1-d array of times between 0 and the duration.")
    flood = times % 10 >= 8
    for count, mean, when in [(flood.sum(), 3000, "floods"), ((~flood).sum(), 240, "trickle")]:
        low, high = stats.poisson.interval(1 - probes.FALSE_ALARM, mean)
        if not low <= count <= high:
            hint = "Is each candidate kept with the chance rate / bound, at its own time?"
            missed = 300 - np.unique(times[flood] // 10).size
            if missed > 50 and 100 < (~flood).sum() < 1000:
                hint = f"{missed} of the 300 floods have none. Can a gap jump over a rise in rate?"
            raise Wrong(f"In the {when} you have {count} arrivals, for about {mean}. {hint}")
    times = np.sort(times)
    expected = 10.8 * (times // 10) + 0.1 * (times % 10) + 4.9 * np.maximum(times % 10 - 8, 0)
    if stats.kstest(np.diff(expected), "expon").pvalue < probes.FALSE_ALARM:
        raise Wrong("The numbers are right, but the gaps are not those of independent arrivals.")
    first = probes.array(answer(lambda t: 8 + 0 * t, 20.0, 50.0, rng))
    low, high = stats.poisson.interval(1 - probes.FALSE_ALARM, 400)
    if not low <= first.size <= high or first.max() > 50:
        raise Wrong(f"At the rate 8, with bound 20, you have {first.size} arrivals in 50 minutes.")
    if stats.kstest(8 * np.diff(np.sort(first.ravel())), "expon").pvalue < probes.FALSE_ALARM:
        raise Wrong(
            "At a steady rate your gaps are not exponential. Has each its own random numbers?"
        )
    brief = probes.array(answer(lambda t: 900 + 0 * t, 1000.0, 0.5, rng), what="Your times")
    if brief.size < 300:
        raise Wrong(f"At the rate 900 you have {brief.size} arrivals in half a minute from 0.")
    # A short run shows the start and the end, a rate of zero, and the spread of the count.
    runs = [
        probes.array(answer(lambda t: 8 * (t > 0.4) + 0 * t, 8.0, 1.5, rng)) for _ in range(600)
    ]
    sizes = np.array([run.size for run in runs])
    hint = "Do the candidates start at 0, and go on for as long as time is left, and no longer?"
    probes.distribution(np.concatenate(runs), stats.uniform(0.4, 1.1).cdf, hint)
    probes.mean(sizes, 8.8, hint, what="At the rate 8 from 0.4 to 1.5, your mean count")
    what = "From call to call, your count differs from its mean"
    hint = "Is the number of candidates random, as in a Poisson process?"
    probes.spread((sizes - 8.8) / math.sqrt(8.8), what, hint, hint)


@function_judge("17.3")
def car_park(answer: Any, rng: Meter) -> None:
    for spaces, rate in cases(rng, [(3, 2.0), (5, 4.0)], spaces=(1, 20), rate=(0.5, 40.0)):
        comes = rng.exponential(1 / rate, 400).cumsum()
        stays = rng.exponential(1, 400)
        ends = comes + stays
        parked = np.zeros(400, dtype=bool)
        for k, now in enumerate(comes):
            parked[k] = np.sum(ends[parked] > now) < spaces
        ghosts = sum(np.sum(ends[:k] > now) >= spaces for k, now in enumerate(comes))
        slips = [
            (parked.sum(), "That is the number who found a space."),
            (1 - parked.mean(), "That is the share. Return the number."),
            (ghosts, "A driver who is turned away takes up no space."),
            (400 - spaces, "Nobody ever leaves your car park."),
        ]
        hint = (
            "Before each arrival, do you remove every car that has left, and no more? "
            "Does the driver then park only if fewer than `spaces` cars remain?"
        )
        lost = answer(comes, stays, spaces)
        what = f"For 400 drivers and spaces = {spaces}, your count"
        probes.close(lost, 400 - parked.sum(), hint, slips, rtol=1e-9, what=what)


@function_judge("17.4")
def batch_means(answer: Any, rng: Meter) -> None:
    for warmup, batches in [(300, 10), (100, 24), (0, 8), (1, 2), (3000, 200)]:
        n = warmup + 2400
        waits = queues.waits(rng.exponential(1 / 0.7, n).cumsum(), rng.exponential(1, n))
        kept = waits[warmup:]
        value, stderr = probes.estimate(answer(waits, warmup, batches))
        slips: probes.Slips = [(waits.mean(), "That includes the warm-up.")]
        hint = "Average all the values after the warm-up."
        probes.close(value, kept.mean(), hint, slips, rtol=1e-6, what="Your mean")
        exact = stats.sem(kept.reshape(batches, -1).mean(axis=1))
        slips = [
            (stats.sem(kept), "That treats the waits as independent."),
            (stats.sem(kept.reshape(-1, batches).mean(axis=0)), "A batch must be consecutive."),
            (stats.sem(kept.reshape(-1, batches).mean(axis=1)), "`batches` is how many there are."),
            (exact * math.sqrt(1 - 1 / batches), "With so few batches, ddof=1 matters."),
            (exact * math.sqrt(batches), "That is the spread of one batch, not of their mean."),
        ]
        hint = "Treat the batches' means as an independent sample."
        probes.close(stderr, exact, hint, slips, what="Your standard error")


def _mean_working(
    machines: int, repairers: int, life: float, repair: float, duration: float, power: int = 1
) -> float:
    """Return the exact mean, or mean square, from the rates at which machines break and return."""
    up = np.arange(machines + 1)
    rates = np.diag(up[1:] / life, -1)
    rates += np.diag(np.minimum(machines - up[:-1], repairers) / repair, 1)
    rates -= np.diag(rates.sum(axis=1))
    # Each further block of the exponential integrates `up` over time once more (Van Loan, 1978).
    blocks = np.kron(np.eye(power + 1), rates) + np.kron(np.eye(power + 1, k=1), np.diag(up))
    integral = linalg.expm(blocks * duration)[machines, -len(up) :].sum()
    return float(math.factorial(power) * integral / duration**power)


@function_judge("17.6", (3, 1, 1.0, 0.5, 6.0), budget=1e6)
def ticket_machines(working: Any, rng: Meter) -> None:
    what = "With machines that never break, your mean for 3 of them"
    hint = "Does the time from the last event to the end count, and nothing after the end?"
    probes.close(working(3, 1, 1e12, 1.0, 0.5, rng), 3, hint, what=what)
    for machines, repairers, life, repair, duration in [
        (6, 2, 3.0, 2.0, 150.0),
        (2, 1, 0.5, 4.0, 150.0),
        (4, 3, 1.0, 0.5, 0.4),
        (3, 2, 4.0, 0.5, 150.0),
        (5, 2, 1.0, 3.0, 2.0),
    ]:
        arguments = machines, repairers, life, repair, duration
        found = [probes.number(working(*arguments, rng)) for _ in range(int(60 + 300 / duration))]
        slips = [
            (_mean_working(machines, machines, life, repair, duration), "No machine ever waits."),
            (_mean_working(machines, 1, life, repair, duration), "Only one mechanic ever works."),
            (
                _mean_working(machines, repairers, 1 / life, 1 / repair, duration),
                "NumPy's exponential takes the mean, not the rate.",
            ),
        ]
        hint = "Is it averaged over time, up to the end? Is every life and repair a new draw?"
        what = f"For the arguments {arguments}, the mean of your results"
        probes.mean(found, _mean_working(*arguments), hint, slips, what=what)
        if duration > 100:  # the results are then nearly normal
            mean = _mean_working(*arguments)
            spread = math.sqrt(_mean_working(*arguments, power=2) - mean**2)
            hint = "Is every life and every repair a new exponential time?"
            what = f"For the arguments {arguments}, your results miss their mean"
            probes.spread((np.array(found) - mean) / spread, what, hint, hint)
