"""The expressions that the literature gives for a geometry, from its published.toml."""

import tomllib
from functools import cache
from pathlib import Path
from typing import Literal

import msgspec

from fekcal.errors import FekcalError
from fekcal.expression.parser import parse
from fekcal.expression.tree import Binary, Name, Node, constant
from fekcal.model.geometry import Geometry
from fekcal.model.material import Material


class Published(msgspec.Struct, frozen=True, forbid_unknown_fields=True, kw_only=True):
    """docs/models.md describes each key."""

    id: str
    quantity: str
    loadings: tuple[str, ...]
    formula: str
    normalization: str
    source: str
    range: tuple[float, float]
    claimed: float | None = None
    factor: str = "1"
    u: str | None = None
    modulus: Literal["E", "E'"] = "E'"
    set: dict[str, float] = {}
    covers: tuple[str, ...] = ()
    standard: bool = False
    unconfirmed: tuple[Literal["formula", "range", "claim"], ...] = ()

    @property
    def inverse(self) -> bool:
        return self.u is not None

    def tree(self, parameters: dict[str, float], material: Material) -> Node:
        """In fekcal's normalization: the quantity in terms of alpha, or for an inverse, alpha in terms of the quantity."""
        # A compliance normalized with E is smaller than ours, normalized with E′, by their ratio.
        ratio = material.modulus / material.E if self.modulus == "E" else 1
        tree = parse(self.formula)
        if self.u is not None:
            measured = Name(self.quantity) if ratio == 1 else Binary("/", Name(self.quantity), constant(ratio))
            tree = tree.substituted({"u": parse(self.u).substituted({self.quantity: measured})})
        for factor in (parse(self.factor), constant(1 if self.inverse else ratio)):
            tree = tree if factor == constant(1) else Binary("*", factor, tree)
        return tree.substituted({name: constant(value) for name, value in parameters.items()})


class _File(msgspec.Struct, forbid_unknown_fields=True):
    expression: tuple[Published, ...] = ()


def published(geometry: Geometry) -> tuple[Published, ...]:
    return _read(geometry.folder / "published.toml") if geometry.folder else ()


@cache
def _read(path: Path) -> tuple[Published, ...]:
    if not path.exists():
        return ()
    try:
        return msgspec.convert(tomllib.loads(path.read_text(encoding="utf-8")), _File).expression
    except (tomllib.TOMLDecodeError, msgspec.ValidationError) as error:
        raise FekcalError(f"{path} is not a valid list of expressions: {error}") from error
