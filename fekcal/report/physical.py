"""Results with units, as `k` and `crack-size` print them."""

import math
from collections.abc import Mapping, Sequence

from fekcal.curves.fronts import FrontPoint, front_statements, position_name
from fekcal.lab.piece import Piece
from fekcal.report import text
from fekcal.report.output import Output
from fekcal.report.points import conventions_document
from fekcal.units import INTENSITY, LENGTH, Dimension, System


class Sheet:
    """Named values with units, gathered for all three formats at once."""

    def __init__(self, piece: Piece, system: str) -> None:
        self.piece, self.system = piece, System(system)
        self.lines: list[tuple[str, str]] = []
        self.values: dict[str, object] = {}
        self.errors: dict[str, float] = {}
        self.notes: list[str] = []
        self.front: list[dict[str, float]] = []

    def add(
        self,
        key: str,
        value: float,
        dimension: Dimension | None,
        error: float | None = None,
        label: str = "",
        remark: str = "",
    ) -> None:
        """A value in base units. Without an error it is an input, or exact."""
        scale = self.system.of(1.0, dimension) if dimension else 1.0
        shown = f"{value * scale:.7g}" if error is None else text.with_error(value * scale, abs(error) * scale)
        self.lines.append(
            (
                label or key,
                f"{shown} {self.system.label(dimension) if dimension else ''}".rstrip()
                + (f"  {remark}" if remark else ""),
            )
        )
        self.values[key] = float(value * scale)
        if error is not None:
            self.errors[key] = float(abs(error) * scale)

    def add_front(self, front: Sequence[FrontPoint], nominal: float) -> None:
        """K along a solid's front, given the K in base units that a normalized one of 1 stands for."""
        kind, factor = self.piece.calibration.conventions.solid, self.system.of(nominal, INTENSITY)
        top = max(front, key=lambda point: point.KI * nominal)
        where = f"at {position_name(kind)} {top.position:.3g}"
        self.add("KI_max", top.KI * nominal, INTENSITY, top.error * nominal, "largest K", where)
        self.front = [FrontPoint(at, value * factor, error * abs(factor))._asdict() for at, value, error in front]
        self.notes += front_statements(kind)

    def compare(self, key: str, source: str, value: float, ours: float, dimension: Dimension) -> None:
        """What the standard's expression gives."""
        gap = f"{value / ours - 1:+.2%}" if ours and math.isfinite(value / ours) else "no difference"
        self.lines.append((f"{key} by the standard", f"{self.system.text(value, dimension, 5)}  ({source}, {gap})"))
        self.values["standard"] = {
            "id": source,
            key: self.system.of(value, dimension),
            "deviation": value / ours - 1 if ours else 0.0,
        }

    def output(self) -> Output:
        piece, curve = self.piece, self.piece.calibration
        sizes = {"W": piece.width, "B": piece.thickness}
        sizes |= {"BN": piece.net_thickness} if piece.net_thickness != piece.thickness else {}
        sizes_text = ", ".join(f"{name} = {self.system.text(size, LENGTH)}" for name, size in sizes.items() if size)
        heading = f"{curve.geometry}, loading {curve.loading}, {curve.conventions.material}, source {curve.source}\n{sizes_text}\n"
        width = max(len(label) for label, _ in self.lines)
        grooves = (
            ["Side grooves: K uses √(B·BN), and compliance B_e = B − (B − BN)²/B."]
            if "BN" in sizes and not curve.conventions.solid
            else []
        )
        lines = [
            heading,
            *(f"{label:{width}}  {shown}" for label, shown in self.lines),
            "",
            f"{curve.conventions.crack_statement()}.",
        ]
        about = {"geometry": curve.geometry, "loading": curve.loading, "source": curve.source}
        sizes = {name: self.system.of(size, LENGTH) for name, size in sizes.items()}
        document = {**self.values, "errors": self.errors, **sizes, **about, "parameters": curve.parameters}
        document |= conventions_document(curve.conventions) | {"units": self.system.used, "notes": self.notes}
        document |= {"front": self.front} if self.front else {}
        row = flattened(
            {
                **self.values,
                "error": self.errors,
                **sizes,
                **about,
                **curve.conventions.material.described(),
                "unit": self.system.used,
            }
        )
        return Output("\n".join([*lines, *grooves, *self.notes]), [row], document)


def flattened(document: Mapping[str, object]) -> dict[str, object]:
    row: dict[str, object] = {}
    for key, value in document.items():
        row |= {f"{key}_{name}": inner for name, inner in value.items()} if isinstance(value, Mapping) else {key: value}
    return row
