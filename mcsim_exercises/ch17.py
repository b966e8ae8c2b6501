"""Judges for chapter 17: discrete events."""

import math
from typing import Any

import numpy as np
from scipy import linalg, stats

from mcsim_core.course.exercises import probes
from mcsim_core.course.exercises.judges import Wrong, judge
from mcsim_core.models import queues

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


@judge("17.2")
def floods(answer: Any, rng: np.random.Generator) -> None:
    def rate(t: Any) -> Any:
        return 0.1 + 4.9 * (t % 10 >= 8)

    times = probes.array(probes.function(answer)(rate, 5.0, 3000.0, rng), what="Your times")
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
    first, second = (probes.array(answer(lambda t: 8 + 0 * t, 20.0, 50.0, rng)) for _ in range(2))
    low, high = stats.poisson.interval(1 - probes.FALSE_ALARM, 400)
    if not low <= first.size <= high or first.max() > 50:
        raise Wrong(f"At the rate 8, with bound 20, you have {first.size} arrivals in 50 minutes.")
    if stats.kstest(8 * np.diff(np.sort(first.ravel())), "expon").pvalue < probes.FALSE_ALARM:
        raise Wrong("At a steady rate your gaps are not exponential. Is a random number reused?")
    probes.fresh(first, second)
    brief = probes.array(answer(lambda t: 900 + 0 * t, 1000.0, 0.5, rng), what="Your times")
    if brief.size < 300:
        raise Wrong(f"At the rate 900 you have {brief.size} arrivals in half a minute from 0.")


@judge("17.3")
def car_park(answer: Any, rng: np.random.Generator) -> None:
    for spaces in (1, 3, 5):
        comes = rng.exponential(1 / 4, 400).cumsum()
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
            "Before each arrival, remove every car that has left, and no more. "
            "The driver then parks only if fewer than `spaces` cars remain."
        )
        lost = probes.function(answer)(comes, stays, spaces)
        what = f"For 400 drivers and spaces = {spaces}, your count"
        probes.close(lost, 400 - parked.sum(), hint, slips, rtol=1e-9, what=what)


@judge("17.4")
def batch_means(answer: Any, rng: np.random.Generator) -> None:
    for warmup, batches in [(300, 10), (100, 24), (0, 8)]:
        n = warmup + 2400
        waits = queues.waits(rng.exponential(1 / 0.7, n).cumsum(), rng.exponential(1, n))
        kept = waits[warmup:]
        value, stderr = probes.estimate(probes.function(answer)(waits.copy(), warmup, batches))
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
    machines: int, repairers: int, life: float, repair: float, duration: float
) -> float:
    """Return the exact answer, from the rates at which the number working falls and rises."""
    up = np.arange(machines + 1)
    rates = np.diag(up[1:] / life, -1)
    rates += np.diag(np.minimum(machines - up[:-1], repairers) / repair, 1)
    rates -= np.diag(rates.sum(axis=1))
    # With `up` as one more column, the exponential's last column is the integral over time.
    extended = np.vstack([np.column_stack([rates, up]), np.zeros(machines + 2)])
    return float(linalg.expm(extended * duration)[machines, -1] / duration)


@judge("17.6")
def ticket_machines(answer: Any, rng: np.random.Generator) -> None:
    working = probes.function(answer)
    what = "With machines that never break, your mean for 3 of them"
    hint = "Does the time from the last event to the end count, and nothing after the end?"
    probes.close(working(3, 1, 1e12, 1.0, 0.5, rng), 3, hint, what=what)
    for machines, repairers, life, repair, duration in [
        (6, 2, 3.0, 2.0, 150.0),
        (2, 1, 0.5, 4.0, 150.0),
        (4, 3, 1.0, 0.5, 0.4),
        (3, 2, 4.0, 0.5, 150.0),
    ]:
        arguments = machines, repairers, life, repair, duration
        found = [probes.number(working(*arguments, rng)) for _ in range(int(60 + 300 / duration))]
        probes.fresh(found[1:], found[:-1])
        slips = [
            (_mean_working(machines, machines, life, repair, duration), "No machine ever waits."),
            (_mean_working(machines, 1, life, repair, duration), "Only one mechanic ever works."),
            (
                _mean_working(machines, repairers, 1 / life, 1 / repair, duration),
                "NumPy's exponential takes the mean, not the rate.",
            ),
        ]
        hint = "Is the number averaged over time, and not over events? Can a broken machine break?"
        what = f"For the arguments {arguments}, the mean of your results"
        probes.mean(found, _mean_working(*arguments), hint, slips, what=what)
