"""Sweeps that are killed, collide, or have nobody to run them."""

import logging
import subprocess
import sys
import time

import psutil
import pytest
import tomli_w

import cranedyn
from cranedyn import InputError
from cranedyn.studies.sweeps import run_sweep
from machines import DRUM, G, changed, command_line


def masses(count, **more):
    return changed(DRUM, {"sweep.load.mass": {"from": "1 t", "to": "2 t", "count": count}} | more)


def left_in(folder):
    return sorted(path.name for path in folder.iterdir())


def interrupt(sweep, out):
    def after_a_chunk(cases):
        if cases:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run_sweep(sweep, out, progress=after_a_chunk)


def test_workers_die_with_a_killed_sweep(tmp_path):
    (tmp_path / "s.toml").write_text(tomli_w.dumps(masses(20_000, **{"solver.engine": "scipy"}).document()))
    words = command_line("run", tmp_path / "s.toml", "-o", tmp_path / "out.h5", "--workers", 2)
    with subprocess.Popen(words, stderr=subprocess.DEVNULL) as process:
        while not list(tmp_path.glob("out.h5.partial/*/[0-9]*.h5")) and process.poll() is None:
            time.sleep(0.05)
        children = psutil.Process(process.pid).children(recursive=True)
        process.kill()

    def running(child):
        try:
            return child.is_running() and child.status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    deadline = time.monotonic() + 60
    while (orphans := list(filter(running, children))) and time.monotonic() < deadline:
        time.sleep(0.1)
    for orphan in orphans:
        orphan.kill()
    assert len(children) >= 2
    assert not orphans


@pytest.mark.parametrize(("count", "resume"), [(3, False), (3, True), (4, False)])
def test_a_second_sweep_onto_one_output_is_refused_and_harms_nothing(tmp_path, count, resume):
    def intrude(cases):
        with pytest.raises(InputError, match="another sweep is writing"):
            run_sweep(masses(count), tmp_path / "out.h5", resume=resume)

    result = cranedyn.read_result(run_sweep(masses(3), tmp_path / "out.h5", progress=intrude))
    assert result["rope.force.max"] == pytest.approx([1e3 * G, 1.5e3 * G, 2e3 * G], rel=0.01)
    assert left_in(tmp_path) == ["out.h5"]


def test_a_fresh_start_clears_an_earlier_sweep_and_says_so(tmp_path, caplog):
    interrupt(masses(3), tmp_path / "out.h5")
    assert left_in(tmp_path) == ["out.h5.partial"]
    run_sweep(masses(2), tmp_path / "out.h5")
    assert left_in(tmp_path) == ["out.h5"]
    assert "other inputs" in caplog.text


def test_a_kill_in_the_merge_leaves_no_hidden_file(tmp_path):
    (tmp_path / "s.toml").write_text(tomli_w.dumps(masses(3).document()))
    code = """import os, cranedyn
from cranedyn.studies import sweeps
sweeps._merge = lambda *_: os._exit(9)
sweeps.run_sweep(cranedyn.load("s.toml"), "out.h5")"""
    assert subprocess.run([sys.executable, "-c", code], cwd=tmp_path, check=False).returncode == 9
    assert left_in(tmp_path) == ["out.h5.partial", "s.toml"]
    counts = []
    run_sweep(cranedyn.load(tmp_path / "s.toml"), tmp_path / "out.h5", resume=True, progress=counts.append)
    assert counts == [3]
    assert left_in(tmp_path) == ["out.h5", "s.toml"]


def test_a_scheduler_with_no_workers_is_named_and_waited_for(tmp_path):
    from distributed import LocalCluster

    options = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": None, "local_directory": tmp_path}
    heard = []

    def start_a_worker(record):
        heard.append(record.getMessage())
        cluster.scale(1)

    with LocalCluster(n_workers=0, processes=False, protocol="tcp", silence_logs=50, **options) as cluster:
        logging.getLogger("cranedyn").addFilter(start_a_worker)
        try:
            path = run_sweep(masses(2), tmp_path / "out.h5", scheduler=cluster.scheduler_address)
        finally:
            logging.getLogger("cranedyn").removeFilter(start_a_worker)
    assert sum("has no workers" in message for message in heard) == 1
    assert cranedyn.read_result(path).outcomes["status"].tolist() == ["ok", "ok"]
