"""Running a lesson without a browser or a kernel, and working its controls."""

import ast
import html
import re
from functools import cache
from pathlib import Path
from types import SimpleNamespace

import marimo as mo
from marimo._ast.app import InternalApp
from marimo._ast.compiler import compile_cell
from marimo._ast.load import load_app
from marimo._output.formatters.formatters import register_formatters
from marimo._output.formatting import try_format
from marimo._runtime.dataflow import DirectedGraph, topological_sort

from hecore.teach import _live
from hecore.teach._exercise import Exercise
from hecore.teach._job import Job
from hecore.teach._panel import Panel

NOTEBOOKS = Path(__file__).resolve().parents[2] / "notebooks"


def _graph(lesson):
    path = lesson if isinstance(lesson, Path) else NOTEBOOKS / f"{lesson.replace('-', '_')}.py"
    app = InternalApp(load_app(str(path)))
    app.graph  # noqa: B018 - refuses cycles and names defined twice
    graph = DirectedGraph()
    for position, (name, code) in enumerate(
        zip(app.cell_manager.names(), app.cell_manager.codes(), strict=True)
    ):
        # Source is looked up by cell id, so ids must differ between lessons.
        cell_id = re.sub(r"\W", "", path.stem) + ("setup" if name == "setup" else str(position))
        graph.register_cell(cell_id, compile_cell(code, cell_id=cell_id))
    return graph


@cache
def functions(lesson):
    """A lesson's setup cell and top-level functions and classes, with no other cell run."""
    scope = {"__name__": "lesson"}
    for cell_id, cell in _graph(lesson).cells.items():
        statements = ast.parse(cell.code).body
        alone = len(statements) == 1 and isinstance(statements[0], ast.FunctionDef | ast.ClassDef)
        if cell_id.endswith("setup") or alone:
            exec(cell.body, scope)
    return SimpleNamespace(**scope)


class Lesson:
    """An open lesson. A cell that fails raises here; one that `explain` stops is in `stopped`."""

    def __init__(self, lesson, settings=None):
        register_formatters()
        self.graph = _graph(lesson)
        self.session = _live.Session()
        for key, chosen in (settings or {}).items():
            self.session.memory["panel", key] = dict(chosen)
        self.variables = {"__name__": "lesson"}
        self.outputs, self.markup, self.stopped = {}, {}, set()
        self._run(self.graph.cells)
        for key, chosen in (settings or {}).items():
            self.panels[key]._values(chosen)  # a misspelt or impossible setting is an error

    def _run(self, cells):
        _live._outside_marimo = self.session
        order = topological_sort(self.graph, list(cells))
        self.stopped -= set(order)
        for cell_id in sorted(order, key=lambda each: not each.endswith("setup")):
            cell, output = self.graph.cells[cell_id], None
            for name in cell.defs:
                self.variables.pop(name, None)
            if self.graph.parents[cell_id] & self.stopped:
                self.stopped.add(cell_id)
            elif cell.body is not None:
                try:
                    exec(cell.body, self.variables)
                    output = eval(cell.last_expr, self.variables)
                except mo.MarimoStopError as stop:
                    output = stop.output
                    self.stopped.add(cell_id)
            formatted = try_format(output)
            if formatted.exception is not None:
                raise formatted.exception
            self.outputs[cell_id], self.markup[cell_id] = output, str(formatted.data)
        _live._outside_marimo = _live.Session()

    def rerun_readers(self, *parts):
        """Rerun the cells that depend on these parts, as marimo does when they change."""
        keys = {(part._kind, part.key) for part in parts}
        cells = set()
        for name, value in self.variables.items():
            if isinstance(value, _live.Part) and (value._kind, value.key) in keys:
                cells |= self.graph.get_referring_cells(name, language="python")
                cells -= self.graph.get_defining_cells(name)
        self._run(cells.union(*map(self.graph.descendants, cells)))

    def _parts(self, kind):
        return {part.key: part for part in self.session.parts.values() if isinstance(part, kind)}

    @property
    def panels(self):
        return self._parts(Panel)

    @property
    def exercises(self):
        return self._parts(Exercise)

    @property
    def jobs(self):
        return self._parts(Job)

    @property
    def html(self):
        return "\n".join(self.markup[cell_id] for cell_id in self.graph.cells)

    @property
    def text(self):
        return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", self.html)).split())

    def __getitem__(self, name):
        return self.variables[name]

    def set(self, key, /, **settings):
        """Move controls of one panel. A choice is set by its label."""
        panel = self.panels[key]
        panel._apply({name: panel._control(name).check(each) for name, each in settings.items()})
        self.rerun_readers(panel)
        return self

    def press(self, key):
        """Press a job's button."""
        self.jobs[key]._run()
        self.rerun_readers(self.jobs[key])
        return self


def run(lesson, settings=None):
    """Run a lesson, given its slug or path, with `{panel: {control: setting}}`."""
    return Lesson(lesson, settings)
