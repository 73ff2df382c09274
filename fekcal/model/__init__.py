"""Draw a cracked body and make it a parametric geometry. docs/models.md is the guide."""

from fekcal.model.definition import Angle, Count, Ratio, define
from fekcal.model.features import Arc, require
from fekcal.model.part_through import PartThrough
from fekcal.model.sketch import Sketch

__all__ = ["Angle", "Arc", "Count", "PartThrough", "Ratio", "Sketch", "define", "require"]
