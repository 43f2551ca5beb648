"""Running a learner's code with a time limit, where there are no threads or signals."""

from __future__ import annotations

import ast
import time
from typing import Any

FILENAME = "<your code>"
SECONDS = 3.0


class TooSlow(BaseException):
    """Not an Exception, so that the learner's own `except Exception` lets it through."""


class _Ticks(ast.NodeTransformer):
    """Put a look at the clock into every loop, comprehension and function.

    A trace function would not do: Python removes it once it raises, and a bare `except` inside
    the loop would then run for ever.
    """

    def generic_visit(self, node: ast.AST) -> ast.AST:
        super().generic_visit(node)
        tick = ast.Call(ast.Name("__tick__", ast.Load()), [], [])
        if isinstance(node, ast.While | ast.For | ast.FunctionDef):
            node.body.insert(0, ast.copy_location(ast.Expr(tick), node))
        elif isinstance(node, ast.comprehension):
            node.ifs.insert(0, tick)
        elif isinstance(node, ast.Lambda):
            node.body = ast.BoolOp(ast.And(), [tick, node.body])
        return node


def run_guarded(source: str, names: dict[str, Any]) -> dict[str, Any]:
    """Run source and return what it defines. It and its functions share one time limit."""
    tree = ast.fix_missing_locations(_Ticks().visit(ast.parse(source, FILENAME)))
    deadline = time.monotonic() + SECONDS

    def tick() -> bool:
        if time.monotonic() > deadline:
            raise TooSlow
        return True

    scope = {**names, "__tick__": tick, "__name__": "exercise"}
    exec(compile(tree, FILENAME, "exec", dont_inherit=True), scope)
    return scope
