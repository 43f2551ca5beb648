"""What a run page changes in marimo, tried on the native marimo of the same version."""

import subprocess
import sys

from hecore._paths import bundled_course

START = """
import ast, hashlib, json, sys, types
from importlib.machinery import SourceFileLoader

import run_page

def load(loader, module, execute=SourceFileLoader.exec_module):
    execute(loader, module)
    run_page.adjust(module)

SourceFileLoader.exec_module = load
key = hashlib.sha256(b"_render_markdown *kept*").hexdigest()[:24]
sys.modules["js"] = types.SimpleNamespace(rendered=json.dumps({key: "from the build"}))
import marimo._pyodide.bootstrap
import marimo as mo

assert not [name for name in run_page.DEFERRED if name in sys.modules]
assert "from the build" in mo.md("*kept*").text and "<em>new</em>" in mo.md("*new*").text

from marimo._ast.compiler import compile_cell

code = "def f(x=default):\\n    return x + other"
cell = compile_cell(code, cell_id="a")
assert cell is compile_cell(code, cell_id="a", carried_imports=[], filename=None)
assert cell.refs == {"default", "other"}
assert cell.variable_data["f"][0].unbounded_refs == {"default"}

for module in (mo, mo.ui):
    for name in module.__all__:
        assert type(getattr(module, name)) not in (run_page.Deferred, run_page.StandIn), name
assert isinstance(mo.ui.table([1, 2]), mo.ui.table)
"""


def test_marimo_starts_without_the_deferred_modules_and_still_has_all_its_names():
    folder = bundled_course() / "site" / "runtime"
    command = [sys.executable, "-B", "-c", START]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
