"""The two places where a batch's jobs run: threads of this computer, or a Dask cluster."""

import secrets
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import suppress
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

from dsp.batch.job import Job, run_job
from dsp.batch.state import Entry
from dsp.errors import Cancelled, StillroomError
from dsp.progress import Progress
from dsp.threads import CORES, single_threaded_blas

# The most files that are treated at once. Each job has threads of its own, and its own share of
# memory.
MOST_THREADS = 4
POLL_S = 0.1  # How often the jobs are checked for results.
CONNECT_S = 10.0  # How long a connection to the scheduler may take.
WORKERS_WAIT_S = 120.0  # How long a batch waits while the cluster has no worker.
STOP_CHECK_S = 1.0  # How often a job on the cluster checks whether it was cancelled.

Finished = Callable[[Entry], None]
# The files with which Dask secures a connection: the authority's certificate, ours and our key.
TlsFiles = tuple[str | Path, str | Path, str | Path]


def run_locally(jobs: Sequence[Job], finished: Finished, progress: Progress) -> None:
    """Run the jobs on a few threads. Both callbacks come on the calling thread."""
    stop, threads = threading.Event(), min(CORES, MOST_THREADS)
    unbegun, done = enumerate(jobs), 0
    running: dict[Future[Entry], int] = {}
    fractions = [0.0] * len(jobs)

    def report(index: int, fraction: float) -> None:
        if stop.is_set():
            raise Cancelled
        fractions[index] = max(fractions[index], fraction)

    with single_threaded_blas(), ThreadPoolExecutor(threads) as pool:
        try:
            while done < len(jobs):
                # Only a few jobs are handed over at a time, since waiting looks at each of them.
                for index, job in islice(unbegun, 2 * threads - len(running)):
                    running[pool.submit(run_job, job, partial(report, index))] = index
                for future in wait(running, POLL_S, FIRST_COMPLETED).done:
                    del running[future]
                    done += 1
                    finished(future.result())
                progress((done + sum(fractions[index] for index in running.values())) / len(jobs))
        finally:
            stop.set()
            pool.shutdown(cancel_futures=True)
            for future in running:
                if not future.cancelled() and not future.exception():
                    finished(future.result())


def connect(address: str, tls: TlsFiles | None) -> Any:
    """A client of the Dask scheduler at `address`, to be closed by the caller."""
    try:
        from distributed import Client, Security
    except ImportError as error:
        raise StillroomError(
            "A scheduler needs Dask, which is not part of the app. In a checkout of Stillroom, "
            'run: pip install ".[cluster]"'
        ) from error
    if not address.strip():  # With an empty address, Dask would start a cluster of its own.
        raise StillroomError("The scheduler's address is empty. It looks like tls://HOST:8786.")
    security = None
    if tls:
        if not address.startswith("tls://"):
            raise StillroomError("With certificates, the address must begin with tls://.")
        if missing := [path for path in tls if not Path(path).is_file()]:
            raise StillroomError(f"There is no certificate or key at {missing[0]}.")
        authority, certificate, key = map(str, tls)
        security = Security(
            tls_ca_file=authority, tls_client_cert=certificate, tls_client_key=key,
            require_encryption=True,
        )  # fmt: skip
    try:
        return Client(address, timeout=CONNECT_S, security=security, set_as_default=False)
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
                    entry = future.result()
                except Exception as error:
                    entry = waiting[future].entry.failed(f"The cluster could not run it: {error!r}")
                del waiting[future]
                finished(entry)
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
                Event(run, client).set()  # Dask itself never stops a job that has begun.


def _run_on_worker(job: Job, run: str) -> Entry:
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
