import json
import subprocess
import sys
import time
import tracemalloc
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from threading import get_ident
from types import SimpleNamespace

import cloudpickle
import numpy as np
import pandas as pd
import psutil
import pytest
from distributed import Client, LocalCluster, Worker
from scipy.sparse import eye_array

import renbi
from renbi.cli import main
from renbi.engine import batches, leaders, pruning, routes
from renbi.engine.columns import Columns, Plan
from renbi.engine.scoring import NO_OBJECTS
from renbi.lists.recommending import stream_lists
from renbi.runtime import blocks, interrupts, memory
from renbi.tuning.validating import Panel


def results(train, probe, **options):
    model = renbi.RENBI().fit(train)
    return (
        model.recommend_all(5, **options).to_dict(),
        renbi.evaluate(model, probe, 5, **options),
        renbi.sweep(train, probe, [-1, 0], [0, 0.3], [3], **options).to_dict(),
    )


def test_the_thread_count_changes_no_bit(medium, monkeypatch):
    outcomes = []
    for count in (1, 3):
        for module in (blocks, batches):
            monkeypatch.setattr(module, "threads", lambda count=count: count)
        outcomes.append(results(*medium))
    assert outcomes[0] == outcomes[1]


def test_work_stops_when_its_results_are_no_longer_wanted():
    started = []
    stream = blocks.run_blocks(lambda: started.append, blocks.slices(10_000, 1), "test")
    next(stream)
    stream.close()
    assert 0 < len(started) <= 4 * blocks.threads() + 1


def test_one_users_list_needs_little_memory_however_many_threads(monkeypatch):
    monkeypatch.setattr(blocks, "threads", lambda: 64)
    monkeypatch.setenv("RENBI_MEMORY", "0.1")
    network = renbi.load(eye_array(100, 200_000) + eye_array(100, 200_000, k=1))
    assert renbi.NBI().fit(network).recommend(0, 1)["item"].tolist() == [2]


def test_a_job_short_of_memory_takes_fewer_threads(monkeypatch):
    monkeypatch.setattr(blocks, "threads", lambda: 64)
    monkeypatch.setenv("RENBI_MEMORY", "0.4")

    def work(_):
        time.sleep(0.005)
        return get_ident()

    used = blocks.run_blocks(lambda: work, blocks.slices(20, 1), "test", block_bytes=10**8)
    assert len(set(used)) <= 2


def test_workers_that_join_widen_the_window_of_blocks():
    class GrowingCluster:
        def __init__(self):
            self.workers, self.submitted = {"first": 1}, 0

        def nthreads(self):
            return self.workers

        def scheduler_info(self, **_):
            return {"workers": {}}

        def submit(self, *arguments, **_):
            self.submitted += isinstance(arguments[-1], slice)
            (future := Future()).set_result(None)
            return future

    cluster = GrowingCluster()
    stream = blocks.run_blocks(list, blocks.slices(1000, 1), "test", cluster)
    next(stream)
    assert cluster.submitted < 10
    cluster.workers["second"] = 20
    next(stream)
    assert cluster.submitted > 80


@pytest.fixture(scope="module")
def client():
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    options["memory_limit"] = "900MB"
    with LocalCluster(n_workers=2, processes=True, **options) as cluster, Client(cluster) as client:
        yield client


def test_a_cluster_gives_the_local_results(medium, client):
    assert results(*medium, client=client) == results(*medium)
    done = client.run(lambda dask_worker: dask_worker.state.executed_count)
    assert len(done) == 2
    assert sum(done.values()) > 10


@pytest.fixture
def in_batches(monkeypatch):
    plan = Plan(np.float64, keep_overlaps=False, blas=False, cluster=False)
    monkeypatch.setattr(routes, "for_lists", lambda *_: plan)
    monkeypatch.setattr(routes, "for_ranks", lambda *_: plan)


def test_a_cluster_shares_out_the_candidates(medium, client, monkeypatch, in_batches):
    monkeypatch.setattr(batches, "_SMALLEST_SHARE", 20)
    merges, merge = [], batches.offer_lists
    monkeypatch.setattr(batches, "offer_lists", lambda *parts: merges.append(merge(*parts)))
    assert results(*medium, client=client) == results(*medium)
    assert len(merges) == 2 * (70 // 20)
    model, long = renbi.RENBI().fit(medium[0]), leaders.SHORT_LIST + 1
    assert model.recommend_all(long, client=client).equals(model.recommend_all(long))


@pytest.mark.parametrize("plan", [None, Plan(np.float64, False, False, False)])
def test_what_workers_pass_on_holds_no_copy_of_a_kernel(medium, monkeypatch, plan):
    passed_on = []

    @contextmanager
    def job(client, prepare, *_):
        passed_on.append(cloudpickle.dumps(prepare()))
        with ThreadPoolExecutor(1) as pool:
            yield partial(pool.submit, cloudpickle.loads(passed_on[-1]))

    monkeypatch.setattr(blocks.cluster, "job", job)
    monkeypatch.setattr(routes, "for_lists", lambda *_: plan)
    monkeypatch.setattr(routes, "for_ranks", lambda *_: plan)
    client, (train, probe) = SimpleNamespace(nthreads=lambda: {"only": 1}), medium
    results(train, probe, client=client)
    renbi.GRM().fit(train).recommend_all(only=range(5), client=client)
    panel, nbi = Panel(probe, 1000, "ndcg", 5, 0, client), renbi.NBI().formula(train)
    list(panel.lists_along(nbi, nbi, np.ones(1)))
    panel.shortlists(nbi, 2)
    assert len(passed_on) >= 6
    assert not any(b"numba" in pickled for pickled in passed_on)


def test_an_interrupt_stops_the_batches(medium, monkeypatch, in_batches):
    monkeypatch.setattr(batches, "tiles_at_once", lambda *_: 1)
    monkeypatch.setattr(interrupts, "_received", seen := [])
    monkeypatch.setattr(pruning, "improve_lists", lambda _, batch, *__: seen.append(id(batch)))
    with pytest.raises(KeyboardInterrupt):
        renbi.NBI().fit(medium[0]).recommend_all()
    assert len(set(seen)) == 1


def test_batches_shrink_to_the_memory_limit(monkeypatch, in_batches):
    links = eye_array(300, 20_000) + eye_array(300, 20_000, k=1)
    model = renbi.RENBI().fit(renbi.load(links))
    expected = model.recommend_all(3, only=range(400))
    monkeypatch.setenv("RENBI_MEMORY", "0.025")
    tracemalloc.start()
    lists = model.recommend_all(3, only=range(400))
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert lists.equals(expected)
    assert peak < 0.025e9


def test_a_plan_that_is_too_large_for_a_worker_keeps_no_overlaps(medium, monkeypatch):
    operator = renbi.RENBI().formula(medium[0])
    plan = Plan(np.float64, keep_overlaps=True, blas=True, cluster=False)
    assert Columns(operator, plan).kept.shape == (70, 70)
    monkeypatch.setenv("RENBI_MEMORY", "0.00005")
    assert Columns(operator, plan).kept is None


def test_a_worker_plans_with_its_own_memory(client):
    one = blocks.slices(1, 1)
    with pytest.raises(renbi.RenbiError, match=r"needs about 1 GB .* 0\.\d+ GB is available"):
        list(blocks.run_blocks(partial(partial, repr), one, "test", client, block_bytes=10**9))
    too_large = partial(memory.require, 10**9, "the matrix", "use less")
    with pytest.raises(renbi.RenbiError, match="the matrix needs about 1 GB"):
        list(blocks.run_blocks(too_large, one, "test", client))


def test_the_scheduler_flag(client, shop, capsys):
    outputs = []
    for flags in ([], ["--scheduler", client.scheduler.address]):
        assert main(["recommend", str(shop), "--format", "json", *flags]) == 0
        outputs.append(json.loads(capsys.readouterr().out))
    assert outputs[0] == outputs[1] != []


def test_the_network_is_sent_once_and_survives_a_killed_worker(client, monkeypatch):
    monkeypatch.setattr(blocks, "_FEWEST_BLOCKS", 60)
    monkeypatch.setattr(routes, "for_lists", lambda *_: None)
    network = renbi.load(np.random.default_rng(0).random((2000, 60)) < 0.1)
    model, sent, prepared, submit = renbi.RENBI().fit(network), [], [], client.submit

    def counting(function, *arguments, **options):
        future = submit(function, *arguments, **options)
        if isinstance(arguments[0], bytes):
            sent.append(future)
        elif len(arguments) == 1:
            prepared.append(future)
        return future

    monkeypatch.setattr(client, "submit", counting)
    stream = stream_lists(model.scoring, np.arange(2000), 5, NO_OBJECTS, client)
    frames = [next(stream)]
    (job,) = prepared
    holder = client.who_has([job])[job.key][0]
    victim = psutil.Process(client.run(lambda: __import__("os").getpid())[holder])
    victim.kill()
    frames += stream
    pd.testing.assert_frame_equal(pd.concat(frames, ignore_index=True), model.recommend_all(5))
    assert len(sent) == 1


# A scheduler, and a worker if asked for, in a process that cannot import renbi.
WITHOUT_RENBI = """
import asyncio, sys
from distributed import Scheduler, Worker
sys.modules["renbi"] = None
async def serve():
    async with Scheduler(host="127.0.0.1", dashboard_address=None, dashboard=False) as scheduler:
        print(scheduler.address, flush=True)
        await asyncio.to_thread(input)
        async with Worker(scheduler.address, host="127.0.0.1", dashboard_address=None):
            print("working", flush=True)
            await scheduler.finished()
asyncio.run(serve())
"""


@pytest.fixture
def bare_scheduler():
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([sys.executable, "-c", WITHOUT_RENBI], text=True, **pipes) as process:
        yield process, process.stdout.readline().strip()
        process.kill()


def test_workers_need_renbi_and_the_scheduler_does_not(bare_scheduler, medium):
    process, address = bare_scheduler
    model = renbi.RENBI().fit(medium[0])
    with Client(address) as client:
        worker = client.sync(
            lambda: Worker(address, host="127.0.0.1", dashboard_address=None).start()
        )
        assert model.recommend_all(client=client).equals(model.recommend_all())
        client.sync(worker.close)
        print(file=process.stdin, flush=True)
        process.stdout.readline()
        with pytest.raises(renbi.RenbiError, match="every Dask worker needs this version of renbi"):
            model.recommend_all(client=client)


def test_losing_the_scheduler_is_one_line(bare_scheduler, shop):
    process, address = bare_scheduler
    line = [sys.executable, "-m", "renbi", "recommend", shop, "--scheduler", address]
    with subprocess.Popen(line, stderr=subprocess.PIPE, text=True) as command:
        waiting, _ = command.stderr.readline(), command.stderr.readline()  # then what it read
        time.sleep(0.3)
        process.kill()
        said = command.stderr.read()
    assert "no workers yet" in waiting
    assert command.returncode == 2
    assert "Traceback" not in said
    assert said.splitlines()[-1].startswith("renbi: lost the Dask scheduler")
