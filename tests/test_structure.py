"""Rules for the source that no linter holds."""

import ast
from collections import defaultdict
from pathlib import Path

import fekcal

SOURCE = Path(fekcal.__file__).parent
OF_THE_STANDARD_LIBRARY = {"_replace", "_asdict", "_fields", "_getframe"}


def is_private(name):
    return name.startswith("_") and not name.startswith("__") and name not in OF_THE_STANDARD_LIBRARY


def foreign_private_names(sources):
    """sources: text by path below the root, whose first part is the package."""
    defined, used = defaultdict(set), []
    for path, text in sources.items():
        package = Path(Path(path).parts[0]).stem
        for node in ast.walk(ast.parse(text)):
            if isinstance(node, ast.FunctionDef | ast.ClassDef):
                defined[package].add(node.name)
            elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
                defined[package].add(node.id)
            elif isinstance(node, ast.Attribute):
                if isinstance(node.value, ast.Name) and node.value.id == "self":
                    defined[package].add(node.attr)
                else:
                    used.append((package, node.attr, f"{path}:{node.lineno}"))
            elif isinstance(node, ast.keyword) and node.arg:
                used.append((package, node.arg, f"{path}:{node.lineno}"))
            elif isinstance(node, ast.ImportFrom):
                used += [("", each.name, f"{path}:{node.lineno}") for each in node.names]
    return [f"{where}: {name}" for package, name, where in used if is_private(name) and name not in defined[package]]


def test_no_package_uses_the_private_names_of_another():
    sources = {str(path.relative_to(SOURCE)): path.read_text(encoding="utf-8") for path in SOURCE.rglob("*.py")}
    assert foreign_private_names(sources) == []


def test_a_foreign_private_name_is_found():
    owner = "class A:\n    def __init__(self):\n        self._x = 1"
    sources = {"one/a.py": owner, "one/b.py": "a._x", "two/c.py": "a._x\nfrom fekcal.one.a import _y"}
    assert sorted(foreign_private_names(sources)) == ["two/c.py:1: _x", "two/c.py:2: _y"]
