"""Spares a run page the work that marimo's kernel does for an editor. It runs in the browser.

Only run pages install this package. sitecustomize.py imports it just before marimo, and calls
`adjust` with each module that has loaded. No cell's result depends on anything here.
"""

import ast
import copy
import dataclasses
import functools
import gc
import importlib
import inspect
import json
import re
from types import ModuleType, SimpleNamespace
from typing import Any

import js
import pyodide.code

from .deferred import hide_deferred, start_deferring, stop_deferring
from .outputs import remember, send_data_once

# What these report after each cell is shown only in the editor's panels.
EDITOR_HOOKS = {
    "_broadcast_variables",
    "_broadcast_datasets",
    "_broadcast_data_source_connection",
    "_broadcast_duckdb_datasource",
}


def compile_once(compiler: Any) -> None:
    """marimo compiles each cell to read the file, to look for Markdown, and again to run it."""
    compile_cell = compiler.compile_cell
    once = functools.cache(compile_cell)

    def compiled(code: str, cell_id: str, *more: Any, **options: Any) -> Any:
        if any(more) or any(options.values()):
            return compile_cell(code, cell_id, *more, **options)
        return once(code, cell_id)

    compiler.compile_cell = compiled


def copy_signatures_only(visitor: Any) -> None:
    """marimo copies a whole function to look at its signature, and empties the copy's body."""

    def copied(node: ast.AST) -> ast.AST:
        if isinstance(node, ast.FunctionDef):
            node = copy.copy(node)
            node.body = []
        return copy.deepcopy(node)

    visitor.deepcopy = copied


def read_locals_directly(threading: Any) -> None:
    """marimo's stand-in for threading.local searches its classes at each of thousands of reads."""
    search, thread = threading.AsyncLocal.__getattribute__, threading.current_ident

    def attribute(local: Any, name: str) -> Any:
        own = object.__getattribute__(local, "_storage").get(thread(), ())
        return own[name] if name in own else search(local, name)

    threading.AsyncLocal.__getattribute__ = attribute


def find_imports(code: str, parse: Any = pyodide.code.find_imports) -> list[str]:
    """Pyodide parses the whole notebook for packages to fetch, and most notebooks need no more."""
    import pyodide_js

    wheels = json.loads(js.JSON.stringify(pyodide_js.lockfile.packages)).values()
    absent = [wheel for wheel in wheels if not hasattr(pyodide_js.loadedPackages, wheel["name"])]
    lines = [line for line in code.replace("\\\n", " ").splitlines() if "import" in line]
    words = set(re.findall(r"\w+", " ".join(lines)))
    return parse(code) if any(words & set(wheel["imports"]) for wheel in absent) else []


def without_signatures(*arguments: Any, **options: Any) -> None:
    """A dataclass that has lost its docstring would work out its signature to make another."""
    raise ValueError


def after_imports(*cell: Any) -> None:
    """Imports make many lasting objects and little garbage, so this waits for the first cell."""
    if not gc.isenabled():
        dataclasses.inspect = inspect
        gc.freeze()
        gc.enable()


def drop_editor_hooks(lifecycle: Any) -> None:
    from marimo._runtime.runner.hooks_post_execution import POST_EXECUTION_HOOKS as hooks

    hooks[:] = [hook for hook in hooks if hook.__name__ not in EDITOR_HOOKS]
    hooks.append(after_imports)
    lifecycle._build_hooks = lambda is_edit_mode, user_config: lifecycle.create_default_hooks()


def look_for_plugins_once(registry: Any) -> None:
    """marimo reads every package's metadata twice for each move of a slider."""
    registry.get_entry_points = functools.cache(registry.get_entry_points)


def offer_no_packages(registry: Any) -> None:
    """Before each cell, marimo looks for missing packages, which only the editor can offer."""
    registry.ModuleRegistry.missing_modules = lambda self: set()


def lighten_session(session: Any) -> None:
    import msgspec

    # marimo works out the forms of all its commands again to read each one.
    session.parse_command = msgspec.json.Decoder(
        session.commands.CommandMessage, strict=False
    ).decode
    # marimo decodes and keeps every message, so that the editor can export the notebook.
    session.SessionView = lambda: SimpleNamespace(add_raw_notification=lambda message: None)
    # The build has taken any list of dependencies out of the notebook.
    session.PyodideSession.find_packages = lambda self, code: []


def finish_loading(bootstrap: Any) -> None:
    for name in ("_pyodide.pyodide_session", "_output.formatters.formatters", "_save.cache"):
        importlib.import_module(f"marimo.{name}")
    stop_deferring()
    # marimo decodes the whole of each message only to learn its name.
    from marimo._messaging.serde import deserialize_kernel_notification_name as name

    bootstrap.deserialize_kernel_message = lambda message: SimpleNamespace(name=name(message))


ADJUSTMENTS = {
    "marimo": hide_deferred,
    "marimo._plugins.ui": hide_deferred,
    "marimo._entrypoints.registry": look_for_plugins_once,
    "marimo._runtime.packages.module_registry": offer_no_packages,
    "hecore.charts._chart": send_data_once,
    "marimo._ast.dedent": remember("fixed_dedent"),
    "marimo._runtime._wasm._concurrency._threading": read_locals_directly,
    "marimo._ast.compiler": compile_once,
    "marimo._ast.visitor": copy_signatures_only,
    "marimo._runtime.kernel_lifecycle": drop_editor_hooks,
    "marimo._pyodide.pyodide_session": lighten_session,
    "marimo._pyodide.bootstrap": finish_loading,
    "marimo._output.md": remember("_render_markdown"),
    "hecore.teach._markup": remember("code_block"),
}


def adjust(module: ModuleType) -> None:
    if adjustment := ADJUSTMENTS.get(module.__name__):
        adjustment(module)


start_deferring()
pyodide.code.find_imports = find_imports
dataclasses.inspect = SimpleNamespace(**vars(inspect) | {"signature": without_signatures})
gc.disable()
