"""The hashes of source code hold all that a job runs, and nothing of the Python that reads it."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

from thetaset.methods.table import METHODS
from thetaset.pipeline import PACKAGE, sources

LOAD = """
import pkgutil, sys
import thetaset.methods.runner, thetaset.api.warm_up
from thetaset.methods.table import METHODS

def profile(frame, event, argument):
    called.add(frame.f_code.co_filename)

for name, method in METHODS.items():
    called = set()
    for graph in (thetaset.load_instance("torus5"), thetaset.generate("chordal", n=9, weights="integer")):
        sys.setprofile(profile)
        thetaset.methods.runner.run_method(graph, method)
        sys.setprofile(None)
    print(name, *called, sep="\\t")
"""


def files_of(method):
    return sources.module_files(METHODS[method].function.partition(":")[0], "thetaset.methods.runner")


def code_in(*folders):
    return {path for folder in folders for path in (PACKAGE / folder).rglob("*.py") if has_code(path)}


def has_code(path):
    return path.name != "warm_up.py" and not all(
        isinstance(s, ast.Expr) for s in ast.parse(path.read_bytes()).body
    )


def test_what_is_imported_by_name_is_in_the_hash():
    assert code_in("methods/auto") <= files_of("auto")
    checker = {PACKAGE / "certificates/checker/rules.py"}
    assert code_in("certificates/prover") | checker <= sources.module_files("thetaset.api")
    assert code_in("bounds") <= sources.module_files("thetaset.bounds.runner")
    assert code_in("formats/codecs") <= sources.module_files("thetaset.formats.read")


def test_every_module_that_a_method_runs_is_in_its_hash():
    """In a new process, so that the modules that are imported late show too."""
    printed = subprocess.check_output([sys.executable, "-c", LOAD], text=True)
    lines = [line.split("\t") for line in printed.splitlines()]
    assert [name for name, *_ in lines] == list(METHODS)
    for name, *files in lines:
        ours = {path for path in map(Path, files) if path.is_relative_to(PACKAGE) and has_code(path)}
        assert ours - files_of(name) == {PACKAGE / "methods/table.py"}, name


@pytest.mark.parametrize(
    "source",
    [
        "import thetaset\nthetaset.solve\n",
        "import thetaset as t\nt.solve\n",
        "from thetaset import solve\n",
        "from thetaset import *\n",
    ],
)
def test_a_users_method_depends_on_the_library_functions_that_it_calls(tmp_path, source):
    (tmp_path / "calls.py").write_text(source)
    (tmp_path / "plain.py").write_text("from thetaset import Method, Outcome\nproblem.theta\n")
    assert code_in("methods/auto") <= sources.script_files(tmp_path / "calls.py")
    assert code_in("methods/auto").isdisjoint(sources.script_files(tmp_path / "plain.py"))


def test_a_users_method_depends_on_the_neighbours_that_it_imports(tmp_path):
    files = {
        "own.py": "import tools.a\ndef f():\n  from plain import *\nif TYPE_CHECKING:\n  import unused\n",
        "tools/a.py": "from . import b, NAME\nfrom ..top import c\n",
        **dict.fromkeys(["plain.py", "unused.py", "top.py", "tools/__init__.py", "tools/b.py"], ""),
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    assert sources.script_files(tmp_path / "own.py") == {
        tmp_path / name for name in files.keys() - {"unused.py"}
    }


def test_the_hash_is_the_same_in_every_python(tmp_path):
    """The expected value is that of Python 3.11 and of 3.14, whose syntax trees differ on each line."""
    (tmp_path / "own.py").write_text(
        "class A:\n  def f(self, *, a=None, b=0):\n    return g(f'{a:{b}}{a!r:>{b}} é', [], {**a}, False)\n",
        encoding="utf-8",
    )
    assert sources.script_hash(tmp_path / "own.py") == "24f579f71b80c803"


def test_no_sdp_or_graph_depends_on_the_source_of_a_method():
    reached = sources.module_files("thetaset.sdp.solve", "thetaset.instances.loading", "thetaset.formats")
    assert PACKAGE / "sdp/solvers/ipm.py" in reached
    assert reached.isdisjoint(sources._find(each.function.partition(":")[0]) for each in METHODS.values())
