"""A real scheduler and workers, each in a process of its own and on 127.0.0.1 only."""

import re
import shlex
import shutil
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path

import pytest
import soundfile

from dsp import StillroomError, repair_folder
from dsp.batch import runners as batch_runners
from stillroom.cli import main
from tests.material import RATE, melody, with_burst

NODE = """
import asyncio, sys
from distributed import Scheduler, Worker

async def serve():
    local = dict(host="127.0.0.1", port=0, dashboard=False, dashboard_address="127.0.0.1:0")
    node = Worker(sys.argv[1], nthreads=1, **local) if sys.argv[1:] else Scheduler(**local)
    async with node:
        print(node.address, flush=True)
        await node.finished()

asyncio.run(serve())
"""


@pytest.fixture
def archive(tmp_path):
    (tmp_path / "in").mkdir()
    for seed in range(6):
        soundfile.write(tmp_path / f"in/{seed}.wav", with_burst(melody(seed=seed)), RATE)
    (tmp_path / "in/bad.wav").write_text("no sound")
    return tmp_path / "in"


@pytest.fixture
def start_node(tmp_path, monkeypatch):
    pytest.importorskip("distributed", reason="needs the cluster extra")
    monkeypatch.setenv("DASK_TEMPORARY_DIRECTORY", str(tmp_path))
    nodes = []

    def start(*scheduler):
        command = [sys.executable, "-c", NODE, *scheduler]
        nodes.append(subprocess.Popen(command, stdout=subprocess.PIPE, text=True))
        return nodes[-1]

    yield start
    for node in nodes:
        node.kill()
        node.communicate()


def address_of(node):
    address = node.stdout.readline().strip()
    assert address.startswith("tcp://127.0.0.1:")
    return address


def batch(archive, name, *flags):
    return main(["batch", str(archive), "-o", str(archive.parent / name), *flags])


def test_a_cluster_that_loses_a_worker_gives_the_local_results(archive, start_node, tmp_path):
    from distributed import Client

    scheduler = address_of(start_node())
    workers = {address_of(node): node for node in [start_node(scheduler) for _ in range(2)]}
    with Client(scheduler, set_as_default=False) as watcher, ThreadPoolExecutor(1) as pool:

        def stop_a_busy_worker():
            deadline = time.monotonic() + 120
            while time.monotonic() < deadline:
                busy = [address for address, jobs in watcher.processing().items() if jobs]
                if busy and any(tmp_path.glob("cluster/*.txt")):
                    workers[busy[0]].kill()
                    return len(list(tmp_path.glob("cluster/*.txt")))
                time.sleep(0.01)

        stopped = pool.submit(stop_a_busy_worker)
        assert batch(archive, "cluster", "--scheduler", scheduler) == 1
        assert 0 < stopped.result() < 6
        assert len(watcher.nthreads()) == 1
    assert batch(archive, "local") == 1
    local, cluster = (
        {path.name: path.read_bytes() for path in (tmp_path / name).glob("*.wav*")}
        for name in ("local", "cluster")
    )
    assert len(local) == 12 and local == cluster
    local, cluster = (tmp_path / name / "stillroom-report.csv" for name in ("local", "cluster"))
    assert local.read_bytes() == cluster.read_bytes()


def test_the_manuals_commands_run_a_cluster_that_admits_only_its_own(archive, monkeypatch, capsys):
    pytest.importorskip("distributed", reason="needs the cluster extra")
    if not shutil.which("openssl"):
        pytest.skip("needs openssl")
    monkeypatch.chdir(archive.parent)
    monkeypatch.setenv("DASK_TEMPORARY_DIRECTORY", str(archive.parent))
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = str(probe.getsockname()[1])
    manual = (Path(__file__).parents[3] / "docs/batch.md").read_text("utf-8")
    script = manual.partition("## On a cluster")[2].split("```")[1].removeprefix("sh\n")
    script = re.sub(r"10\.0\.0\.\d", "127.0.0.1", script).replace("8786", port)
    lines = script.replace("\\\n", "").replace("Concerts", "in").splitlines()
    certify, *nodes, client = filter(None, (shlex.split(line, comments=True) for line in lines))
    subprocess.run(certify, check=True, capture_output=True)
    with ExitStack() as running:
        for words in nodes:
            extra = ["--no-nanny", "--nthreads", "1"] * ("worker" in words)
            node = running.enter_context(subprocess.Popen([sys.executable, "-m", *words, *extra]))
            running.callback(node.kill)
        monkeypatch.setattr(batch_runners, "CONNECT_S", 60)
        assert main(client[1:]) == 1
        assert "6 done, 1 failed" in capsys.readouterr().err
        subprocess.run(certify, check=True, capture_output=True)  # A stranger's certificate.
        monkeypatch.setattr(batch_runners, "CONNECT_S", 1)
        for stranger in (client[1:], [*client[1:5], "--scheduler", f"tcp://127.0.0.1:{port}"]):
            assert main(stranger) == 1
            assert "Cannot reach" in capsys.readouterr().err


def test_a_scheduler_without_workers_is_given_up(archive, start_node, monkeypatch, capsys):
    monkeypatch.setattr(batch_runners, "WORKERS_WAIT_S", 0.2)
    assert batch(archive, "out", "--scheduler", address_of(start_node())) == 1
    assert "no workers" in capsys.readouterr().err


def test_a_lost_scheduler_gets_a_message(archive, start_node):
    scheduler, out = start_node(), archive.parent / "out"

    def stop_it(fraction):
        if out.exists() and any(out.glob("*.csv")):
            scheduler.kill()

    with pytest.MonkeyPatch.context() as patch, pytest.raises(StillroomError, match="Lost"):
        patch.setattr(batch_runners, "CONNECT_S", 2)
        repair_folder(archive, out, scheduler=address_of(scheduler), progress=stop_it)


def test_an_unreachable_scheduler_gets_one_line(archive, monkeypatch, capsys):
    pytest.importorskip("distributed", reason="needs the cluster extra")
    monkeypatch.setattr(batch_runners, "CONNECT_S", 0.3)
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{probe.getsockname()[1]}"
    assert batch(archive, "out", "--scheduler", address) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert "Cannot reach" in line and not (archive.parent / "out").exists()


def test_without_dask_the_message_names_the_extra(archive, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert batch(archive, "out", "--scheduler", "never used") == 1
    assert "[cluster]" in capsys.readouterr().err
