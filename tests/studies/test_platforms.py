"""The branches that depend on the system: the count of cores, a second process that compiles, and LSODA."""

import os
import runpy
import sys

import pytest
import scipy

from cranedyn.integration import lsoda
from cranedyn.integration.entries import start_compiler
from cranedyn.studies.processes import core_count


def test_only_the_cores_that_the_process_may_use_are_counted(monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda process: {0, 5, 7}, raising=False)
    assert core_count() == 3


@pytest.mark.parametrize(("reported", "counted"), [(6, 6), (None, 1)])
def test_windows_and_macos_count_all_their_cores(monkeypatch, reported, counted):
    monkeypatch.delattr(os, "sched_getaffinity", raising=False)
    monkeypatch.setattr(os, "cpu_count", lambda: reported)
    assert core_count() == counted


def test_a_second_process_is_started_where_there_is_a_second_core(monkeypatch):
    monkeypatch.setattr(os, "cpu_count", lambda: 2)
    assert start_compiler("platform").stdout.readline().strip()


@pytest.mark.parametrize(("cores", "executable"), [(1, sys.executable), (2, "cad.exe"), (2, None), (2, "python-gone")])
def test_no_second_process_with_one_core_or_in_an_application_that_embeds_python(monkeypatch, cores, executable):
    monkeypatch.setattr(os, "cpu_count", lambda: cores)
    monkeypatch.setattr(sys, "executable", executable)
    assert start_compiler("platform") is None


@pytest.mark.parametrize(("version", "locks"), [("1.16.3", True), ("1.17.0", False)])
def test_only_the_lsoda_that_has_global_state_is_used_by_one_thread_at_a_time(monkeypatch, version, locks):
    monkeypatch.setattr(scipy, "__version__", version)
    module = runpy.run_path(lsoda.__file__)
    with module["work_arrays"](3):
        assert getattr(module["_ONE_AT_A_TIME"], "locked", bool)() == locks
