"""One line of customers before several servers, simulated from event to event (chapter 17)."""

import math
import warnings
from collections.abc import Iterator
from dataclasses import replace
from heapq import heappop, heappush

import numpy as np
from numpy.typing import ArrayLike

from mcsim_core.base import arrays, checks
from mcsim_core.base.compiled import compiled, one_by_one
from mcsim_core.base.estimate import Estimate
from mcsim_core.base.moments import Moments
from mcsim_core.base.progress import Progress
from mcsim_core.base.seeding import Seed, generator

__all__ = [
    "DEPARTURE",
    "ARRIVAL",
    "CHUNK",
    "serve",
    "waits",
    "arrival_times",
    "erlang_wait",
    "mean_wait",
]

# Of two events at one time, the lower kind comes first.
DEPARTURE = 0
ARRIVAL = 1
CHUNK = 2**15


@compiled
def serve(
    arrivals: np.ndarray, services: np.ndarray, servers: int, leaving: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return each customer's wait, and when those still being served at the end will leave.

    `leaving` holds the second result of an earlier call, so that a long run can go in pieces.
    """
    events = [(arrivals[0], ARRIVAL)]
    for time in leaving:
        heappush(events, (time, DEPARTURE))
    waits = np.empty(len(arrivals))
    free = servers - len(leaving)
    arrived = started = 0  # the customers between these two numbers are the line
    while started < len(arrivals):
        now, kind = heappop(events)
        if kind == DEPARTURE:
            free += 1
        else:
            arrived += 1
            if arrived < len(arrivals):
                heappush(events, (arrivals[arrived], ARRIVAL))
        if free > 0 and started < arrived:
            waits[started] = now - arrivals[started]
            heappush(events, (now + services[started], DEPARTURE))
            free -= 1
            started += 1
    return waits, np.array([time for time, _ in events])


def waits(arrivals: ArrayLike, services: ArrayLike, servers: int = 1) -> np.ndarray:
    """Return each customer's time in the line, given the times of arrival and lengths of service.

    The system starts empty, and customers are served in the order in which they came.

    >>> waits([0, 1, 2, 9], [4, 2, 1, 1]).tolist()
    [0.0, 3.0, 4.0, 0.0]
    """
    times = arrival_times(arrivals)
    lengths = arrays.floats("services", services).copy()
    servers = checks.integer("servers", servers)
    if lengths.shape != times.shape:
        raise ValueError(f"services must have the shape {times.shape}, got {lengths.shape}")
    if not (good := np.isfinite(lengths) & (lengths >= 0)).all():
        raise ValueError(f"services must be finite and not negative, got {lengths[~good][0]}")
    delays = np.empty(len(times))
    leaving = np.empty(0)
    for start in range(0, len(times), CHUNK):
        part = slice(start, start + CHUNK)
        delays[part], leaving = serve(*one_by_one(times[part], lengths[part]), servers, leaving)
    return delays


def arrival_times(arrivals: ArrayLike, name: str = "arrivals") -> np.ndarray:
    """Return `arrivals` as a 1-d array of finite times that never go backwards."""
    times = arrays.floats(name, arrivals).copy()
    if times.ndim != 1 or not np.isfinite(times).all():
        raise ValueError(f"{name} must be a 1-d array of finite times, got {times}")
    if (np.diff(times) < 0).any():
        raise ValueError(f"{name} must be in order of time: if they are gaps, pass their cumsum")
    return times


def erlang_wait(arrival_rate: float, service_rate: float, servers: int) -> float:
    """Return the exact mean time in the line of an M/M/c queue, by Erlang's formula.

    >>> round(erlang_wait(0.7, 1, 1), 4)
    2.3333
    """
    must_wait = _chance_of_waiting(_load(arrival_rate, service_rate, servers), int(servers))
    return must_wait / (servers * service_rate - arrival_rate)


def _chance_of_waiting(load: float, servers: int) -> float:
    offered = load * servers
    lost = 1.0
    for k in range(1, servers + 1):  # this recursion avoids the powers and factorials
        lost = offered * lost / (k + offered * lost)
    return lost / (1 - load * (1 - lost))


def mean_wait(
    arrival_rate: float,
    service_rate: float,
    servers: int,
    customers: int,
    *,
    batches: int = 20,
    rng: Seed = None,
) -> Estimate:
    """Estimate the long-run mean time in the line of an M/M/c queue, with an error by batch means.

    Parameters
    ----------
    arrival_rate, service_rate, servers
        Customers per unit of time, what one busy server completes in that time, and the servers.
    customers
        The waits to average, after a warm-up that is chosen from the utilisation. A
        `RuntimeWarning` says so if they are too few for the interval to cover.
    batches
        The number of consecutive groups whose means are treated as independent.

    Examples
    --------
    >>> mean_wait(1.4, 1, 2, 1e5, rng=1).agrees(erlang_wait(1.4, 1, 2))
    True
    """
    load = _load(arrival_rate, service_rate, servers)
    batches = checks.integer("batches", batches, low=2)
    customers = checks.integer("customers", customers, low=batches)
    # The customers who arrive while the line forgets its length, and while the servers fill.
    memory = load / (1 - math.sqrt(load)) ** 2 + load * servers
    sizes = np.diff(np.arange(batches + 1) * customers // batches)
    warmup = min(math.ceil(5 * memory), 10 * customers)
    run = _totals(load * servers, int(servers), [warmup, *sizes], generator(rng))
    totals = np.array(list(run))[1:]  # in units of the mean service time
    result = Moments.of(totals / sizes).estimate(warn=False)  # there is a better warning below
    result = replace(result, value=totals.sum() / customers, n=customers, dof=batches - 1)
    # Waits are so skewed that the interval covers only 90% of the time when those who wait span
    # 100 memories of the queue. With 400 it covers about 94%.
    waiting_share = max(_chance_of_waiting(load, int(servers)), 1e-300)
    needed = max(400, 5 * batches) * (memory + 1) / waiting_share
    cause = ""
    if customers * waiting_share < batches:
        cause = "hardly any have to wait"
    elif customers < needed:
        cause = f"at a utilisation of {load:.6g}, use {needed:.1e} or more"
    if cause:
        message = f"do not trust this error bar: {customers:,} customers are too few; {cause}"
        warnings.warn(message, RuntimeWarning, stacklevel=2)
    return (result if totals.any() else replace(result, stderr=math.inf)).scaled(1 / service_rate)


def _totals(
    rate: float, servers: int, sizes: list[int], rng: np.random.Generator
) -> Iterator[float]:
    """Yield the total wait of each group of customers in one long run, with a service rate of 1."""
    leaving = np.empty(0)
    progress = Progress(sum(sizes))
    for size in sizes:
        total = 0.0
        for done in range(0, size, CHUNK):
            gaps, services = rng.standard_exponential((min(CHUNK, size - done), 2)).T
            arrivals = gaps.cumsum() / rate
            delays, leaving = serve(*one_by_one(arrivals, services.copy()), servers, leaving)
            leaving -= arrivals[-1]  # set the clock back, so that it never loses digits
            total += delays.sum()
            progress.advance(len(delays))
        yield total


def _load(arrival_rate: float, service_rate: float, servers: int) -> float:
    demand = checks.number("arrival_rate", arrival_rate, 0, strict=True)
    capacity = checks.number("service_rate", service_rate, 0, strict=True)
    capacity *= checks.integer("servers", servers)
    if demand >= capacity * (1 - 1e-12):  # 3 * 0.1 is a little more than 0.3
        raise ValueError(
            f"the queue is unstable: arrival_rate = {demand:g} must be below servers * "
            f"service_rate = {capacity:g}, or the line grows for ever and has no long-run mean"
        )
    return demand / capacity
