"""The two places where a batch's jobs run: threads of this computer, or a Dask cluster."""

import secrets
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from contextlib import suppress
from functools import partial
from typing import Any

from dsp.batch.job import FAILED, Job, Outcome, run_job
from dsp.errors import Cancelled, StillroomError
from dsp.progress import Progress
from dsp.threads import CORES, single_threaded_blas

MOST_THREADS = 4  # each job has threads of its own, and its own share of memory
POLL_S = 0.1
CONNECT_S = 10.0
WORKERS_WAIT_S = 120.0
STOP_CHECK_S = 1.0

Finished = Callable[[Job, Outcome], None]


def run_locally(jobs: Sequence[Job], finished: Finished, progress: Progress) -> None:
    """Both callbacks come on the calling thread."""
    stop, fractions = threading.Event(), [0.0] * len(jobs)

    def report(index: int, fraction: float) -> None:
        if stop.is_set():
            raise Cancelled
        fractions[index] = max(fractions[index], fraction)

    with single_threaded_blas(), ThreadPoolExecutor(min(CORES, MOST_THREADS)) as pool:
        waiting = {pool.submit(run_job, job, partial(report, n)): n for n, job in enumerate(jobs)}
        try:
            while waiting:
                for future in wait(waiting, POLL_S, FIRST_COMPLETED).done:
                    index = waiting.pop(future)
                    fractions[index] = 1.0
                    finished(jobs[index], future.result())
                progress(sum(fractions) / len(jobs))
        finally:
            stop.set()
            pool.shutdown(cancel_futures=True)
            for future, index in waiting.items():
                if not future.cancelled() and not future.exception():
                    finished(jobs[index], future.result())


def connect(address: str) -> Any:
    """A client of the Dask scheduler at `address`, to be closed by the caller."""
    try:
        from distributed import Client
    except ImportError as error:
        raise StillroomError(
            "A scheduler needs Dask, which is not part of the app. In a checkout of Stillroom, "
            'run: pip install ".[cluster]"'
        ) from error
    if not address.strip():  # Dask would start a cluster of its own
        raise StillroomError("The scheduler's address is empty. It looks like tcp://HOST:8786.")
    try:
        return Client(address, timeout=CONNECT_S, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise StillroomError(f"Cannot reach a Dask scheduler at {address}: {error}") from error


def run_on_cluster(
    client: Any, jobs: Sequence[Job], finished: Finished, progress: Progress
) -> None:
    """As `run_locally`. The scheduler gives the jobs of a lost worker to another."""
    from distributed import Event

    run = f"stillroom-{secrets.token_hex(6)}"
    waiting = {
        client.submit(_run_on_worker, job, run, key=f"{run}-{n}"): job for n, job in enumerate(jobs)
    }
    staffed_at = time.monotonic()
    try:
        while waiting:
            for future in [future for future in waiting if future.done()]:
                if future.cancelled():
                    raise ConnectionError("it dropped the jobs")
                try:
                    outcome = future.result()
                except Exception as error:
                    outcome = Outcome(FAILED, message=f"The cluster could not run it: {error!r}")
                finished(waiting.pop(future), outcome)
            progress(1 - len(waiting) / len(jobs))
            if client.status != "running":
                raise ConnectionError("the connection closed")
            if client.nthreads():
                staffed_at = time.monotonic()
            elif time.monotonic() - staffed_at > WORKERS_WAIT_S:
                raise StillroomError("The scheduler has no workers. Start some, and run again.")
            time.sleep(POLL_S)
    except OSError as error:
        raise StillroomError(f"Lost the scheduler ({error}). Run again to resume.") from error
    finally:
        if waiting and client.status == "running":
            with suppress(OSError):
                client.cancel(list(waiting))
                Event(run, client).set()  # Dask itself never stops a job that has begun


def _run_on_worker(job: Job, run: str) -> Outcome:
    from distributed import Event, get_client

    stop, checked_at = Event(run, get_client()), time.monotonic()

    def check(fraction: float) -> None:
        nonlocal checked_at
        if time.monotonic() - checked_at > STOP_CHECK_S:
            checked_at = time.monotonic()
            if stop.is_set():
                raise Cancelled

    with single_threaded_blas():
        return run_job(job, check)
