"""One line on each catalog entry, read from its source without running it, so that listing is instant."""

import ast
from typing import Any, NamedTuple

from fekcal.catalog.folders import folders, plugins


class Summary(NamedTuple):
    name: str
    title: str
    range: tuple[float, float] | None
    loadings: tuple[str, ...]


def summaries() -> list[Summary]:
    own = [_summary(name, ast.parse((folder / "model.py").read_bytes())) for name, folder in folders().items()]
    return own + [Summary(name, f"from {entry.module}", None, ()) for name, entry in plugins().items()]


def _summary(name: str, module: ast.Module) -> Summary:
    for function in (node for node in module.body if isinstance(node, ast.FunctionDef)):
        for decorator in (call for call in function.decorator_list if isinstance(call, ast.Call)):
            stated = {keyword.arg: _literal(keyword.value) for keyword in decorator.keywords}
            calls = (node for node in ast.walk(function) if isinstance(node, ast.Call) and node.args)
            named = [call for call in calls if isinstance(call.func, ast.Attribute) and call.func.attr == "loading"]
            drawn = [_literal(call.args[0]) for call in sorted(named, key=lambda call: call.lineno)]
            title = (ast.get_docstring(function) or "").partition("\n")[0].removesuffix(".")
            return Summary(name, title, stated.get("alpha"), tuple(stated.get("loadings") or filter(None, drawn)))
    return Summary(name, "", None, ())


def _literal(node: ast.expr) -> Any:
    try:
        return ast.literal_eval(node)
    except ValueError:
        return None
