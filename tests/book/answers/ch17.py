import numpy as np
from helpers import TIE, Edit

from mcsim_core import Estimate
from mcsim_core.models import arrivals


def at_the_rate_of_the_moment(rate, bound, duration, rng):
    times = [0.0]
    while times[-1] < duration:
        times.append(times[-1] + rng.exponential(1 / rate(times[-1])))
    return times[1:-1]


WRONG = {
    "17.1": [(([0, 5, 7, 11, 11, 12], 1), "one server"), (([0, 0, 2, 3, 2, 2], 1.5), "mean wait")],
    "17.2": [
        (at_the_rate_of_the_moment, "jump over"),
        (Edit("rate(now) / bound", "1"), "rate / bound"),
        (Edit("< rate(now)", "> rate(now)"), "rate / bound"),
    ],
    "17.3": [
        (Edit("lost += 1", "lost += 1; heapq.heappush(leaving, now + stay)"), "no space"),
        (Edit("return lost", "return lost / len(comes)"), "the share"),
        (Edit("leaving[0] <= now", "False"), "ever leaves"),
    ],
    "17.4": [
        (Edit("(batches, -1).mean(axis=1)", "(-1, batches).mean(axis=0)"), "consecutive"),
        (Edit("ddof=1", ""), "ddof=1 matters"),
        (lambda waits, warmup, batches: Estimate.from_samples(waits[warmup:]), "independent"),
        (lambda waits, warmup, batches: Estimate.from_samples(waits), "includes the warm-up"),
    ],
    "17.6": [
        (Edit("free = repairers", "free = machines"), "ever waits"),
        (Edit("free = repairers", "free = 1"), "Only one mechanic"),
        (Edit("    area += up * (duration - clock)\n", ""), "last event"),
    ],
}


def by_spaces(comes, stays, spaces):
    free_at, lost = np.zeros(spaces), 0
    for now, stay in zip(comes, stays):
        if free_at.min() > now:
            lost += 1
        else:
            free_at[free_at.argmin()] = now + stay
    return lost


def by_splitting(waits, warmup, batches):
    return Estimate.from_samples([part.mean() for part in np.split(waits[warmup:], batches)])


def by_competing_rates(machines, repairers, life, repair, duration, rng):
    up, left, area = machines, duration, 0
    while left > 0:
        down_rate, up_rate = up / life, min(machines - up, repairers) / repair
        stay = rng.exponential(1 / (down_rate + up_rate))
        area += up * min(stay, left)
        left -= stay
        up += 1 if rng.random() < up_rate / (down_rate + up_rate) else -1
    return area / duration


RIGHT = {
    "17.6": [by_competing_rates],
    "17.1": [(np.array([0, 0, 2, 3, 2, 2]), 3 / 4)],
    "17.2": [lambda rate, bound, duration, rng: arrivals.thinned(rate, bound, duration, rng=rng)],
    "17.3": [by_spaces],
    "17.4": [by_splitting],
}

HARMLESS = {
    "17.2": {"now > duration": TIE, "<= rate": TIE},
    "17.6": {"<= duration": TIE},
    "17.3": {"< now": TIE},
    "17.4": {"-2)": "NumPy reads any negative length as -1"},
}

# Mutants whose loop does not end, or not while anyone would wait.
ENDLESS = {
    "17.2": [
        "no if now >= duration:",
        "no now += rng.exponential(1 / bound)",
        "now += rng.exponential(0 / bound)",
        "now -= rng.exponential(1 / bound)",
    ],
    "17.3": ["no heapq.heappop(leaving)"],
    "17.6": [
        "heapq.heappush(events, (clock - rng.exponential(life), 'breaks'))",
        "no clock = time",
        "while events[0][0] > duration:",
    ],
}
