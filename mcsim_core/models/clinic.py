"""A doctor's appointment book: a noisy simulation whose mean is known, to try optimisers on.

See chapter 22.

Times are in minutes. A plan is the gaps between appointments, so d gaps book d + 1 patients. They
all come on time, and consultations are exponential. The figures are invented.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from mcsim_core.base import arrays, checks
from mcsim_core.base.progress import watched
from mcsim_core.base.seeding import Seed, generator

__all__ = ["CONSULTATION", "IDLE_COST", "session", "simulate", "exact"]

CONSULTATION = 10.0  # the mean length
IDLE_COST = 2.0  # of a minute of the doctor's time, where a minute of a patient's costs 1


def session(gaps: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    """Return the cost of each session, given its gaps and its consultations' lengths, both (n, d).

    >>> session(np.array([[10, 10]]), np.array([[14, 3]])).tolist()
    [10.0]
    """
    gaps = arrays.floats("gaps", gaps)
    lengths = arrays.floats("lengths", lengths)
    wait = np.zeros(len(gaps))
    cost = np.zeros(len(gaps))
    for gap, length in zip(gaps.T, lengths.T, strict=True):
        late = wait + length - gap  # when the doctor is free, counted from the next appointment
        wait = np.maximum(late, 0)
        idle = np.maximum(-late, 0)
        cost += wait + IDLE_COST * idle
    return cost


def simulate(gaps: ArrayLike, sessions: int = 10, *, rng: Seed = None) -> np.ndarray:
    """Return, for each of the plans (n, d), its average cost over some sessions of its own.

    >>> simulate([[10, 10], [5, 20]], rng=1).shape
    (2,)
    """
    plans = _plans(gaps)
    sessions = checks.integer("sessions", sessions)
    rng = generator(rng)
    total = np.zeros(len(plans))
    for _ in watched(range(sessions)):
        total += session(plans, rng.exponential(CONSULTATION, plans.shape))
    return total / sessions


def exact(gaps: ArrayLike) -> np.ndarray:
    """Return the expected cost of each of the plans (n, d).

    The number of patients present is a Markov chain. While any remain, those who leave during a
    gap are a Poisson count, and a newcomer waits one mean consultation for each who is left.

    >>> exact([[0, 0]]).tolist()
    [30.0]
    """
    plans = _plans(gaps)
    n, d = plans.shape
    left = np.ones((n, 1))  # left[:, j]: the chance that j are still there
    waits = np.zeros((n, d))
    for k in range(1, d + 1):
        mean = plans[:, k - 1, None] / CONSULTATION
        counts = np.arange(k + 1)
        leave = np.exp(special.xlogy(counts, mean) - mean - special.gammaln(counts + 1))
        present = left  # present[:, j]: j others and the newcomer
        left = np.zeros((n, k + 1))
        for j in range(1, k + 1):
            left[:, j] = (present[:, j - 1 :] * leave[:, : k - j + 1]).sum(axis=1)
        left[:, 0] = 1 - left.sum(axis=1)
        waits[:, k - 1] = CONSULTATION * (left * counts).sum(axis=1)
    idle = plans.sum(axis=1) + waits[:, -1] - d * CONSULTATION
    return waits.sum(axis=1) + IDLE_COST * idle


def _plans(gaps: ArrayLike) -> np.ndarray:
    plans = arrays.floats("gaps", gaps)
    if plans.ndim != 2 or plans.shape[1] == 0:
        raise ValueError(f"gaps must have shape (n, d), one plan to a row, got {plans.shape}")
    if not (good := np.isfinite(plans) & (plans >= 0)).all():
        raise ValueError(f"gaps must be finite and not negative, got {plans[~good][0]}")
    return plans
