"""The rules that hold the package together, and the manual's examples."""

import ast
import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
LAYERS = ["publish", "teach", "report", "charts", "files", "bayes", "models", "decision", "inputs"]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("CONTRIBUTING.md")), *sorted(ROOT.glob("docs/*.md"))]


def imported(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_point_one_way(layer):
    above = [f"hecore.{name}." for name in LAYERS[: LAYERS.index(layer)]]
    if layer not in ("publish", "teach"):
        above.append("marimo.")
    paths = list((ROOT / "hecore" / layer).rglob("*.py"))
    assert paths
    wrong = [
        (p.name, name) for p in paths for name in imported(p) if f"{name}.".startswith(tuple(above))
    ]
    assert not wrong


@pytest.mark.parametrize("use", ["pass", "he.bayes, he.charts, he.files, he.report"])
def test_importing_loads_nothing_heavy(use):
    code = f"import sys, hecore as he; {use}; print(*sys.modules)"
    shown = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    heavy = {"altair", "emcee", "jinja2", "marimo", "numba", "openpyxl", "scipy"}
    assert "pandas" in shown.stdout.split()
    assert not heavy & set(shown.stdout.split())


@pytest.mark.parametrize("page", ["../README", "analysis", "inputs", "models"])
def test_the_manuals_examples_run(page):
    text = (ROOT / "docs" / f"{page}.md").read_text(encoding="utf-8")
    examples = re.findall(r"```python\n(.*?)```", text, re.DOTALL)
    assert examples
    exec("\n".join(examples), {})


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_between_pages_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`[^`]*`", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)
    links = re.findall(r"\]\((?!https?:|#)([^)#]+)", prose)
    assert not [link for link in links if not (page.parent / link).exists()]
