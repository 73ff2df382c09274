"""Where the catalog's geometries live: one folder each."""

from functools import cache
from pathlib import Path

from fekcal import geometries


@cache
def folders() -> dict[str, Path]:
    """Each geometry's folder by its name, in which a hyphen stands for the folder's underscore."""
    found = (path.parent for root in geometries.__path__ for path in sorted(Path(root).glob("*/model.py")))
    return {folder.name.replace("_", "-"): folder for folder in found}
