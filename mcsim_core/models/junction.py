"""Traffic lights where two one-way streets cross, with a stage for people on foot (chapter 17).

Times are in seconds. The figures are invented, but of a realistic size.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from heapq import heapify, heappop, heappush

import numpy as np
from numpy.typing import ArrayLike

from mcsim_core.base import arrays, checks
from mcsim_core.base.seeding import Seed, generator
from mcsim_core.models.arrivals import thinned
from mcsim_core.models.queues import arrival_times

__all__ = [
    "MAIN",
    "SIDE",
    "WALK",
    "STREAMS",
    "DURATION",
    "PEAK_PER_HOUR",
    "HEADWAY",
    "SHORTEST",
    "ALL_RED",
    "REVIEW",
    "GREEN",
    "CLEAR",
    "ARRIVAL",
    "Plan",
    "Record",
    "rush",
    "morning",
    "headways",
    "run",
]

MAIN, SIDE, WALK = STREAMS = range(3)
DURATION = 7200
PEAK_PER_HOUR = (800, 400, 180)
HEADWAY = 2  # the mean time between cars that leave one stop line
SHORTEST = 6  # the green for walkers, and the least that sensors give to cars
ALL_RED = (4, 4, 6)  # after each stream's green

# Of two events at one time the lower kind comes first, so nobody crosses as the light turns red.
REVIEW, GREEN, CLEAR, ARRIVAL = range(4)


@dataclass(frozen=True)
class Plan:
    """The seconds of green for each street. With `sensors`, a green ends early if nobody waits.

    >>> Plan(30, 16)
    Plan(main=30, side=16, sensors=False)
    """

    main: float
    side: float
    sensors: bool = False

    def __post_init__(self) -> None:
        checks.number("main", self.main, SHORTEST)
        checks.number("side", self.side, SHORTEST)
        checks.flag("sensors", self.sensors)


@dataclass(frozen=True, eq=False, repr=False)
class Record:
    """For each stream, the times of arrival and of crossing, and its greens as (start, end)."""

    arrived: list[np.ndarray]
    crossed: list[np.ndarray]
    greens: list[list[tuple[float, float]]]

    def waits(self, *streams: int) -> np.ndarray:
        """Return the wait of everybody in the given streams."""
        return np.concatenate([self.crossed[s] - self.arrived[s] for s in streams])

    def waiting(self, stream: int, times: ArrayLike) -> np.ndarray:
        """Return the length of a stream's line at each of the `times`."""
        came = np.searchsorted(self.arrived[stream], times, side="right")
        return came - np.searchsorted(self.crossed[stream], times, side="right")


def rush(t: np.ndarray) -> np.ndarray:
    """Return the traffic as a share of its peak: a half at each end of the morning, 1 between.

    >>> rush(np.array([0, 3600])).tolist()
    [0.5, 1.0]
    """
    return 0.5 + 0.5 * np.sin(np.pi * t / DURATION) ** 2


def morning(traffic: float = 1.0, *, rng: Seed = None) -> list[np.ndarray]:
    """Draw one morning's arrivals in each stream. `traffic` multiplies all the rates.

    >>> [round(len(times), -3) for times in morning(rng=1)]
    [1000, 1000, 0]
    """
    rng = generator(rng)
    traffic = checks.number("traffic", traffic, 0, strict=True)

    def stream(peak: float) -> np.ndarray:
        return thinned(lambda t: peak * rush(t), peak, DURATION, rng=rng)

    return [stream(traffic * per_hour / 3600) for per_hour in PEAK_PER_HOUR]


def headways(arrivals: Sequence[ArrayLike], *, rng: Seed = None) -> list[np.ndarray]:
    """Draw the time for which each car will block its stop line: 2 s, give or take 0.5 s.

    >>> [len(street) for street in headways([[1, 2], [5], []], rng=1)]
    [2, 1]
    """
    rng = generator(rng)
    arrived = _streams(arrivals)
    shape = 16  # a gamma law's standard deviation is its mean over the root of this
    return [rng.gamma(shape, HEADWAY / shape, len(arrived[s])) for s in (MAIN, SIDE)]


def run(
    arrivals: Sequence[ArrayLike], plan: Plan, headways: Sequence[ArrayLike] | None = None
) -> Record:
    """Work the lights by `plan` until everybody has crossed. Nothing in here is random.

    `headways` holds, for each street, the time for which each car blocks the stop line. Without
    it every car takes exactly 2 s, and a green of 32.1 s then passes one more car than 32 s does.

    >>> run([[1, 2], [5], []], Plan(20, 10)).waits(MAIN, SIDE).tolist()
    [0.0, 1.0, 19.0]
    """
    arrived = _streams(arrivals)
    blocks_for = _headways(headways, arrived)
    events = [(t, ARRIVAL, s) for s in STREAMS for t in arrived[s].tolist()]
    remaining = len(events)
    events.append((0.0, GREEN, MAIN))
    heapify(events)
    longest = (plan.main, plan.side, SHORTEST)
    waiting = [0, 0, 0]
    blocked = [False, False, False]
    crossed: list[list[float]] = [[], [], []]
    greens: list[list[tuple[float, float]]] = [[], [], []]
    green = None
    since = 0.0
    while remaining or green is not None:
        now, kind, s = heappop(events)
        if kind == ARRIVAL:
            waiting[s] += 1
        elif kind == CLEAR:
            blocked[s] = False
        elif kind == GREEN:
            green = s
            since = now
            first_review = SHORTEST if plan.sensors else longest[s]
            heappush(events, (now + first_review, REVIEW, s))
        elif waiting[s] and now < since + longest[s]:  # a review that extends the green
            next_review = min(now + HEADWAY, since + longest[s])
            heappush(events, (next_review, REVIEW, s))
        else:  # a review that ends it
            green = None
            greens[s].append((since, now))
            heappush(events, (now + ALL_RED[s], GREEN, _following(s, waiting[WALK])))
        while green is not None and waiting[green] and not blocked[green]:
            if green != WALK:  # walkers cross together, and cars one by one
                blocked[green] = True
                car = len(crossed[green])
                heappush(events, (now + blocks_for[green][car], CLEAR, green))
            crossed[green].append(now)
            waiting[green] -= 1
            remaining -= 1
    return Record(arrived, [np.array(times) for times in crossed], greens)


def _following(stream: int, walkers: int) -> int:
    """Return the stream whose green comes next."""
    if stream == MAIN:
        return SIDE
    return WALK if stream == SIDE and walkers else MAIN


def _headways(given: Sequence[ArrayLike] | None, arrived: list[np.ndarray]) -> list[list[float]]:
    cars = [len(arrived[MAIN]), len(arrived[SIDE])]
    if given is None:
        return [[HEADWAY] * count for count in cars]
    streets = [arrays.floats("headways", street) for street in given]
    if [street.shape for street in streets] != [(count,) for count in cars]:
        raise ValueError(f"headways must be two lists, of {cars[MAIN]} and {cars[SIDE]} times")
    if not all(np.all((street > 0) & (street < 3600)) for street in streets):
        raise ValueError("headways must be in seconds, above 0 and below 3600")
    return [street.tolist() for street in streets]


def _streams(arrivals: Sequence[ArrayLike]) -> list[np.ndarray]:
    if len(arrivals) != len(STREAMS):
        raise ValueError(f"arrivals must be three lists (main, side, walk), got {len(arrivals)}")
    streams = [arrival_times(times, f"arrivals[{s}]") for s, times in enumerate(arrivals)]
    if any(len(times) and (times[0] < 0 or times[-1] > 1e7) for times in streams):
        raise ValueError("arrivals must be in seconds since the lights started, from 0 to 1e7")
    return streams
