"""The speed-up on two processes that have already started, by the wall clock."""

import statistics
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from benchmarks.measure import timed
from mcsim_core.estimators import integrate
from mcsim_core.models import photons
from mcsim_core.models.integrands import PRODUCT

HEADINGS = ["Work", "Measured", "Time on one"]
JOBS: dict[str, Callable[..., object]] = {
    "`sample_mean`, 10-d, 5 × 10^7 points": partial(
        integrate.sample_mean, PRODUCT.f, PRODUCT.cube, 50_000_000, rng=1
    ),
    "10^7 photons in a slab": partial(
        photons.simulate, [photons.Layer(1, 10, 90, 0.75, 0.02)], 10**7, rng=1
    ),
}


def rows() -> Iterator[list[str]]:
    with ProcessPoolExecutor(2) as pool:
        for name, job in JOBS.items():
            both = [partial(job, executor=executor) for executor in (None, pool)]
            rounds = [[timed(run, time.perf_counter)[0] for run in both] for _ in range(4)][1:]
            alone, shared = map(statistics.median, zip(*rounds))
            yield [name, f"{alone / shared:.2f}×", f"{alone:.1f} s"]
