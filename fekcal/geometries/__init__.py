"""The catalog's folders. A wheel holds them here; a checkout holds them at its top level."""

from pathlib import Path

_checkout = Path(__file__).resolve().parents[2]
if not any(Path(__file__).parent.glob("*/model.py")):
    __path__ = [str(_checkout / "geometries")]
