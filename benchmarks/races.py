"""Our speed over the peer's, warm, in CPU time."""

import os
import subprocess
import sys
from collections.abc import Iterator
from functools import partial

import emcee
import numpy as np
from scipy import stats

from benchmarks import jobs, peers
from benchmarks.measure import in_turn

HEADINGS = ["Work", "Peer", "Measured", "Our time"]
UNCOMPILED = "from benchmarks import jobs, measure; print(measure.timed(jobs.{})[0])"


def rows() -> Iterator[list[str]]:
    ours, theirs = in_turn(jobs.metropolis, peers.ensemble, repeats=1)
    ratio = (_effective(jobs.metropolis()) / ours) / (_effective(peers.ensemble()) / theirs)
    yield _row("effective samples, 10-d normal, 32 chains", "emcee, vectorised", ratio, ours)

    ours, theirs = in_turn(jobs.wide_hamiltonian, jobs.wide_metropolis, repeats=3)
    for words, g in [("means", np.positive), ("squares", np.square)]:
        ratio = _effective(g(jobs.wide_hamiltonian())) / _effective(g(jobs.wide_metropolis()))
        work = f"`hamiltonian`'s effective samples, 100-d normal, {words}"
        yield _row(work, "our `metropolis`", ratio * theirs / ours, ours)

    ours, theirs = in_turn(jobs.evolve, peers.deap, repeats=3)
    ratio = (jobs.evolve().nfev / ours) / (peers.deap() / theirs)
    yield _row("genetic algorithm's evaluations, 20-d sphere", "DEAP", ratio, ours)

    scipy, mean = "`scipy.stats.qmc`", "`sample_mean`, 10^7 points"
    for work, peer, job, rival in [
        ("2^20 Sobol' points, 10-d", scipy, jobs.sobol, partial(_points, stats.qmc.Sobol)),
        ("2^20 Halton points, 10-d", scipy, jobs.halton, partial(_points, stats.qmc.Halton)),
        ("10^7 uniforms from MT19937", "`RandomState`", jobs.twister, _random_state),
        (mean, "NumPy, mean and error", jobs.sample_mean, partial(peers.bare_numpy, True)),
        (mean, "NumPy, mean alone", jobs.sample_mean, partial(peers.bare_numpy, False)),
        ("M/M/1, 10^5 customers", "SimPy", jobs.queue, peers.simpy_queue),
    ]:
        ours, theirs = in_turn(job, rival)  # type: ignore[arg-type]
        yield _row(work, peer, theirs / ours, ours)

    for work, name in [
        ("10^5 photons in a thin slab", "light"),
        ("3,000 photons in 1 cm of tissue", "light_in_tissue"),
    ]:
        [ours] = in_turn(getattr(jobs, name))
        theirs = float(_python(UNCOMPILED.format(name), NUMBA_DISABLE_JIT="1"))
        yield _row(work, "the same loop, uncompiled", theirs / ours, ours)

    ours, theirs = (_import_time(names) for names in ("mcsim_core", "numpy, scipy.stats"))
    yield _row("`import mcsim_core`", "NumPy and `scipy.stats`", theirs / ours, ours)


def _row(work: str, peer: str, ratio: float, seconds: float) -> list[str]:
    measured = f"{ratio:.2g}×" if ratio < 100 else f"{ratio:.0f}×"
    return [work, peer, measured, f"{seconds:.2g} s"]


def _effective(draws: np.ndarray) -> float:
    """Count effective samples by emcee's own estimator, for both samplers alike."""
    tau = emcee.autocorr.integrated_time(draws.swapaxes(0, 1), quiet=True).mean()
    return draws.shape[0] * draws.shape[1] / tau


def _points(engine: type) -> np.ndarray:
    return engine(10, scramble=False).random(2**20)


def _random_state() -> np.ndarray:
    return np.random.RandomState(1).random_sample(10**7)


def _python(code: str, **variables: str) -> str:
    command, environment = [sys.executable, "-c", code], {**os.environ, **variables}
    return subprocess.check_output(command, env=environment, text=True)


def _import_time(names: str) -> float:
    code = f"from time import process_time as now; t = now(); import {names}; print(now() - t)"
    return float(np.median([float(_python(code)) for _ in range(5)]))
