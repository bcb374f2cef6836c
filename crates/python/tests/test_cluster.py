"""A real scheduler and two worker processes, on loopback and without dashboards."""

import contextlib
import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from zipfile import ZipFile

import pytest
from distributed import Client

import kinepipe

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


@pytest.fixture
def cluster(tmp_path_factory):
    """The client, and the worker to be killed. No process starts in the test's own folder."""
    with contextlib.ExitStack() as stack:

        def start(program, *words, **environment):
            folder = tmp_path_factory.mktemp(program)
            process = subprocess.Popen(
                [sys.executable, "-m", f"distributed.cli.dask_{program}", *LOOPBACK, *words],
                cwd=folder,
                env={**os.environ, "TMPDIR": str(folder), **environment},
            )
            stack.callback(process.wait)
            stack.callback(process.kill)
            return process

        address = tmp_path_factory.mktemp("address") / "scheduler.json"
        start("scheduler", "--port", "0", "--scheduler-file", address)
        worker = ["worker", "--no-nanny", "--nthreads", "1", "--scheduler-file", address]
        victim = start(*worker, ROLE="victim")
        start(*worker, ROLE="survivor")
        wait_until(address.exists)
        client = stack.enter_context(Client(scheduler_file=str(address), timeout=120))
        client.wait_for_workers(2, timeout=120)
        yield client, victim


def pacer(flags):
    """A device that passes no water, and holds the sweep still at the moment of the killing."""

    class Pacer(kinepipe.Device):
        type_name = "pacer"
        parameters = (kinepipe.Parameter("scenario"),)

        def evaluate(self, step, flow):
            return flow.discharge

        def initialise(self, step, flow):
            role = os.environ.get("ROLE")
            (flags / f"{role}-{self.scenario}").touch()
            if role == "victim" and len(list(flags.glob("victim-*"))) == 1:
                return
            while role and not (flags / "killed").exists():
                time.sleep(0.02)

    return Pacer


def write_workbook(path: Path, pairs: list[tuple[float, float]]) -> None:
    cell = "<table:table-cell office:value='{}'/>"
    rows = "".join(f"<table:table-row>{cell * 2}</table:table-row>".format(*pair) for pair in pairs)
    with ZipFile(path, "w") as workbook:
        workbook.writestr("content.xml", f"<table:table table:name='Log'>{rows}</table:table>")


def test_a_sweep_survives_the_death_of_a_worker(
    line, cluster, plugin, float_valve, tmp_path_factory
):
    client, victim = cluster
    flags = tmp_path_factory.mktemp("flags")
    logs = [Path("quick.csv"), Path("slow.ods").resolve()]
    logs[0].write_text("time (s),discharge (m3/s)\n0,1\n0.5,0\n")
    write_workbook(logs[1], [(0, 1), (4, 0)])
    line.set("run.duration", 2.5)
    line.set("device.tank", float_valve)
    line.set("device.pacer", {"type": "pacer", "node": "gate", "scenario": 0})
    for number in range(12):
        keys = {
            "device.pacer.scenario": number,
            "device.lake.head": 200 + number,
            "device.draw.discharge": {["csv", "file"][number % 2]: logs[number % 2]},
        }
        line.set(f"scenario.s{number}", keys)
    extras = {"devices": [pacer(flags)], "plugins": [plugin]}
    local = kinepipe.sweep(line, out="local", **extras)

    with ThreadPoolExecutor() as background:
        sweeping = background.submit(kinepipe.sweep, line, out="remote", client=client, **extras)
        try:
            wait_until(lambda: len(list(flags.glob("victim-*"))) == 2 or sweeping.done())
            # What has not travelled by now is lost.
            for log in logs:
                log.unlink()
            assert not sweeping.done(), sweeping.result()
        finally:
            victim.kill()
            victim.wait()
            (flags / "killed").touch()
        remote = sweeping.result(timeout=120)

    assert len(client.nthreads()) == 1
    assert set(remote.scenarios["status"]) == {"ok"}
    assert remote.scenarios["head_max_m"][:2] == pytest.approx([300, 251], abs=1)
    assert (remote.scenarios, remote.envelope()) == (local.scenarios, local.envelope())
    for name in ("sweep.csv", "worst-envelope.csv", "report.html"):
        assert Path("remote", name).read_bytes() == Path("local", name).read_bytes()


@pytest.fixture
def no_second_chance(monkeypatch):
    monkeypatch.setenv("DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES", "0")


def test_a_scenario_that_kills_its_worker_is_a_row(line, no_second_chance, cluster):
    class Crash(kinepipe.Device):
        type_name = "crash"

        def evaluate(self, step, flow):
            return os._exit(1) if "ROLE" in os.environ else flow.discharge

    line.set("scenario.doomed", {"device.crash": {"type": "crash", "node": "gate"}})
    with pytest.warns(kinepipe.KinepipeWarning, match="every worker that ran it died"):
        results = kinepipe.sweep(line, out="out", client=cluster[0], devices=[Crash])
    assert results.scenarios["status"].tolist() == ["failed"]
    assert results.summary["complete"]
    assert "Scenarios failed" in Path("out/report.html").read_text()
