"""On Windows, loading a compiled module can deadlock while a thread reads standard input."""

import ast
import pickle
import subprocess
import sys

from places import ROOT

import poolmarket as pm
from poolmarket.stages.options import RunOptions
from poolmarket.studies.sweep.task import Job, packed
from poolmarket.studies.sweep.workers.worker import COMPILED

# In place of the listener, note what is loaded; then make runs that import all they can.
WORKER = """
import os, sys, threading
from poolmarket.studies.sweep.workers import worker

def compiled():
    files = {name: getattr(module, "__file__", "") for name, module in list(sys.modules.items())}
    return {name for name, file in files.items() if str(file).endswith((".so", ".pyd"))}

def in_place_of_listening(thread):
    threading.Thread.start = start
    assert os.path.samestat(os.fstat(0), os.stat(os.devnull))
    before = compiled()
    assert "scipy.sparse.linalg" in sys.modules
    import poolmarket as pm
    from small import unit
    network = pm.Case(
        name="network",
        load=[{"name": "town", "bus": "b", "mw": [50]}],
        thermal=[unit("G", 100, 10, bus="a")],
        line=[{"name": "L", "from_bus": "a", "to_bus": "b", "reactance": 0.1, "limit_mw": 60}],
    )
    pm.run(network, pricing="convex-hull", lost_opportunity=True)
    pm.run("three-unit", method="ga", generations=1, population=4)
    pm.run("three-unit", pricing=lambda day: day.prices("marginal"), extend=lambda model: None)
    sys.exit(f"loaded late: {sorted(compiled() - before)}")

start, threading.Thread.start = threading.Thread.start, in_place_of_listening
sys.path.append(sys.argv[1])
worker.serve(import_first=True)
"""


def test_runs_load_no_compiled_module_once_the_worker_listens():
    greeting = pickle.dumps(("", packed(Job(pm.load("three-unit"), RunOptions()))))
    arguments = [sys.executable, "-c", WORKER, ROOT / "tests" / "support"]
    done = subprocess.run(arguments, input=greeting, capture_output=True, check=False)
    assert done.stderr.decode().splitlines()[-1] == "loaded late: []", done.stderr.decode()


def test_every_library_that_a_run_imports_late_is_on_the_list():
    folders = ["agents", "market", "poolmarket/heuristics", "poolmarket/settlement"]
    late = set()
    for file in (file for folder in folders for file in (ROOT / folder).rglob("*.py")):
        for function in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            for node in ast.walk(function) if isinstance(function, ast.FunctionDef) else ():
                if isinstance(node, ast.Import):
                    late |= {alias.name for alias in node.names}
                elif isinstance(node, ast.ImportFrom):
                    late.add(node.module)
    own = {"poolmarket", *sys.stdlib_module_names}
    libraries = {name for name in late if name.partition(".")[0] not in own}
    assert "scipy.sparse.linalg" in libraries
    assert [name for name in libraries if not any(c.startswith(name) for c in COMPILED)] == []
