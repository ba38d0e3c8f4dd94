import os
import subprocess
import sys

import psutil

from thetaset.runtime import machine
from thetaset.runtime.files import atomic_path

WITHOUT_POSIX = """
import os, sys
from thetaset.cli import main
import numba, psutil, scipy.linalg, threadpoolctl

for name in ("sysconf", "sched_getaffinity", "getuid", "fork", "killpg"):
    delattr(os, name)
sys.modules["fcntl"] = sys.modules["resource"] = None
assert main(["solve", "torus5", "--method", "gaar-th", "--certificate", "p.json", "--output", "set.txt"]) == 0
assert main(["verify", "torus5", "p.json"]) == 0
"""


def test_solve_needs_no_call_that_windows_lacks(tmp_path):
    printed = subprocess.check_output([sys.executable, "-c", WITHOUT_POSIX], cwd=tmp_path, text=True)
    assert "verified: alpha = 10" in printed


def test_only_a_handle_that_may_write_is_flushed(tmp_path, monkeypatch):
    flushed = []
    monkeypatch.setattr(os, "fsync", lambda handle: flushed.append(os.write(handle, b"")))
    with atomic_path(tmp_path / "file") as path:
        path.write_text("content")
    assert flushed == [0] and (tmp_path / "file").read_text() == "content"


def test_the_memory_is_known_without_linuxs_files(tmp_path, monkeypatch):
    monkeypatch.setattr(machine, "Path", lambda _: tmp_path / "missing")
    on_linux = machine._machine_memory.__wrapped__()
    monkeypatch.delattr(os, "sysconf")
    assert machine._machine_memory.__wrapped__() == on_linux == psutil.virtual_memory().total
