"""Real runs on processes, Dask and MPI, all on this machine. The listings are chapter 15's."""

import multiprocessing
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tracemalloc
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest
from helpers import ROOT, write_notebook

from mcsim_core.base import parallel
from mcsim_core.estimators import integrate
from mcsim_core.models import integrands, photons
from mcsim_tools import notebooks

pytestmark = pytest.mark.full

TEXT = "\n".join(
    c.source for c in notebooks.read(ROOT / "book/15_integration_at_scale.ipynb").cells
)
LISTINGS = {name: code for code, name in re.findall(r"(?s)```python\n(# (on_\w+).*?)```", TEXT)}
SLAB = [photons.Layer(1.4, 10, 90, 0.75, 0.02)]

MORE_ON_MPI = """
from mpi4py.futures import MPIPoolExecutor
from mcsim_core.estimators import integrate
from mcsim_core.models import photons

def broken(x):
    raise KeyError("from a worker")

if __name__ == "__main__":
    slab = [photons.Layer(1.4, 10, 90, 0.75, 0.02)]
    with MPIPoolExecutor() as pool:
        there, here = (photons.simulate(slab, 100_000, executor=e, rng=1) for e in (pool, None))
        print(there.reflectance == here.reflectance, there.absorbed == here.absorbed)
        try:
            integrate.sample_mean(broken, (0, 1), 1e6, pool)
        except KeyError as error:
            print(error)
"""


@pytest.fixture(scope="module")
def serial():
    result = integrate.sample_mean(integrands.product, [(0, 1)] * 10, 10**7, rng=1)
    return f"{result} {result.value}\n"


def output_of(code, folder, *launcher):
    (folder / "job.py").write_text(code, encoding="utf-8")
    command = [*(launcher or [sys.executable]), "job.py"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture
def mpiexec(monkeypatch):
    pytest.importorskip("mpi4py")
    monkeypatch.setenv("UCX_LOG_FILE", "stderr")  # MPI's transport logs to stdout by default
    found = shutil.which("mpiexec", path=sysconfig.get_path("scripts")) or shutil.which("mpiexec")
    if not found:
        pytest.skip("needs mpiexec, from the extra `mpi` or from the system")
    return found, "-n", "3", sys.executable, "-m", "mpi4py.futures"


@pytest.fixture(scope="module")
def dask():
    distributed = pytest.importorskip("distributed")
    options = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with distributed.Client(n_workers=2, **options) as client:
        yield client.get_executor()


@pytest.fixture(scope="module")
def processes():
    with ProcessPoolExecutor(2, mp_context=multiprocessing.get_context("spawn")) as pool:
        yield pool


def test_the_listing_for_processes(serial, tmp_path):
    assert output_of(LISTINGS["on_processes"], tmp_path) == serial


def test_the_listing_for_dask_in_a_notebook(serial, tmp_path):
    pytest.importorskip("distributed")
    path = write_notebook(tmp_path / "job.ipynb", LISTINGS["on_dask"])
    notebooks.execute(notebook := notebooks.read(path), path)
    assert [out.text for out in notebook.cells[1].outputs if out.name == "stdout"] == [serial]


def test_the_listing_for_mpi(serial, tmp_path, mpiexec):
    assert output_of(LISTINGS["on_mpi"], tmp_path, *mpiexec) == serial


def test_photons_and_exceptions_under_mpi(tmp_path, mpiexec):
    assert output_of(MORE_ON_MPI, tmp_path, *mpiexec) == "True True\n'from a worker'\n"


@pytest.mark.parametrize("kind", ["processes", "dask"])
def test_photons_and_exceptions(kind, request):
    executor = request.getfixturevalue(kind)
    there, here = (photons.simulate(SLAB, 100_000, executor=e, rng=1) for e in (executor, None))
    assert (there.reflectance, there.absorbed) == (here.reflectance, here.absorbed)
    with pytest.raises(ValueError, match="too many values to unpack"):
        integrate.sample_mean(integrands.quotient, [(0, 1)] * 5, 1e6, executor)


def test_a_dask_worker_that_dies_changes_nothing(dask, tmp_path):
    fuse = tmp_path / "fuse"
    fuse.touch()

    def fatal_once(x):
        try:
            fuse.unlink()
        except FileNotFoundError:
            return np.square(x)
        os._exit(1)

    estimate = integrate.sample_mean(fatal_once, (0, 1), 3e6, dask, rng=1)
    assert not fuse.exists()
    assert estimate == integrate.sample_mean(np.square, (0, 1), 3e6, rng=1)


def test_a_process_pool_explains_a_lambda(processes):
    with pytest.raises(TypeError, match="define it with def"):
        integrate.sample_mean(lambda x: x, (0, 1), 1e6, processes)


def test_work_in_flight_is_bounded():
    class Counting(ThreadPoolExecutor):
        submitted = 0

        def submit(self, *arguments):
            self.submitted += 1
            return super().submit(*arguments)

    tracemalloc.start()
    with Counting(1) as pool:
        chunks = parallel.run_chunks(lambda start, *_: start, 10**15, 1000, executor=pool, rng=1)
        assert next(chunks) == 0
        chunks.close()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert pool.submitted <= parallel.TASKS_IN_FLIGHT + 2  # two try the workers out
    assert peak < 20e6


def test_a_script_without_a_main_guard_is_told_of_it(tmp_path):
    (tmp_path / "script.py").write_text(
        "import multiprocessing\n"
        "from concurrent.futures import ProcessPoolExecutor\n"
        "from mcsim_core.base.parallel import run_chunks\n"
        "with ProcessPoolExecutor(1, multiprocessing.get_context('spawn')) as pool:\n"
        "    list(run_chunks(print, 10, 5, executor=pool))\n"
    )
    result = subprocess.run([sys.executable, "script.py"], cwd=tmp_path, capture_output=True)
    assert b'under `if __name__ == "__main__":`' in result.stderr.splitlines()[-1]
    assert b"lambda" not in result.stderr
