"""`Calibration`: quantities against alpha, from any source."""

import warnings
from collections.abc import Callable
from typing import Any, Protocol, overload

import numpy as np
from msgspec.structs import replace
from numpy.typing import ArrayLike

from fekcal.arrays import Array
from fekcal.curves import roots, storage
from fekcal.curves.front_curves import FrontCurves
from fekcal.curves.fronts import FrontPoint, closure_warning
from fekcal.curves.numbers import plain_numbers, shaped
from fekcal.curves.record import Conventions, Formula, Record, Series, Weighted, WeightFunction
from fekcal.curves.series import FittedCurve, at_parameters
from fekcal.curves.weighting import WeightedCurve, require_even
from fekcal.drawing import draw
from fekcal.errors import FekcalError, FekcalWarning, finite, unknown
from fekcal.files import PathLike, check_target
from fekcal.model.family import Family
from fekcal.model.loading import face_expression, mirroring_doubt
from fekcal.model.quantities import QUANTITIES

_ROUNDING = 1e-12  # an alpha this far outside the range is an end of it, computed inexactly

Weigher = Callable[[], WeightFunction | None]  # derives the weight function, when it is first needed


class QuantityCurve(Protocol):
    """One normalized quantity against alpha. `scalar` is `value` for one number, without NumPy's overhead."""

    def scalar(self, alpha: float) -> float: ...
    def value(self, alpha: Array) -> Array: ...
    def error(self, alpha: Array) -> Array: ...
    def slope(self, alpha: Array) -> Array: ...


class Calibration:
    """K, T and the gauges of one geometry and loading, as functions of alpha. `fekcal.calibration` makes one.

    Each method takes a number or an array, and returns the same. `tip` names a tip other than the first.

    Args:
        record: Its data, as a file holds them.
        geometry: The model that it came from, if that is at hand.
        weigher: Derives the weight function, when that is first needed.
    """

    def __init__(self, record: Record, geometry: Family | None = None, weigher: Weigher | None = None) -> None:
        self._record = record
        self._geometry = geometry
        self._weigher = weigher
        self._low, self._high = record.range
        self._curves: dict[tuple[str, str | None], QuantityCurve] = {}
        reduced = at_parameters(record, record.parameters)
        self._fronts: dict[str, FrontCurves] = {}
        if front := reduced.front:
            self._fronts = {
                each.tip: FrontCurves(each, record.axes[0], front.axis, record.conventions.solid)
                for each in front.curves
            }
        for entry in reduced.curves:
            curve = self._curve_of(entry)
            self._curves[entry.quantity, entry.tip] = curve
            self._curves.setdefault((entry.quantity, None), curve)  # the first tip is the default

    def _curve_of(self, entry: Series | Formula | Weighted) -> QuantityCurve:
        if isinstance(entry, Series):
            return FittedCurve(entry, self._record.axes[0])
        if isinstance(entry, Weighted):
            return WeightedCurve(entry, self._weight_function())
        from fekcal.curves.formula import FormulaCurve  # the parser is slow to import

        return FormulaCurve(entry, self._record.axes[0])

    def __reduce__(self) -> tuple[type, tuple[Record]]:
        return Calibration, (self._whole_record(),)  # a model's function does not pickle

    @property
    def geometry(self) -> str:
        """The geometry's name."""
        return self._record.geometry

    @property
    def parameters(self) -> dict[str, float]:
        """Its parameters: lengths in W, and angles in degrees."""
        return dict(self._record.parameters)

    @property
    def loading(self) -> str:
        """The loading's name."""
        return self._record.loading

    @property
    def source(self) -> str:
        """Where the values came from: "fe", "library" or the ID of a published expression."""
        return self._record.source

    @property
    def range(self) -> tuple[float, float]:
        """The lowest and the highest alpha."""
        return self._record.range

    @property
    def quantities(self) -> tuple[str, ...]:
        """The names of what it holds."""
        return tuple(dict.fromkeys(entry.quantity for entry in self._record.curves))

    @property
    def tips(self) -> tuple[str, ...]:
        """The names of the tips, the default first."""
        return tuple(dict.fromkeys(entry.tip for entry in self._record.curves if entry.tip))

    @property
    def conventions(self) -> Conventions:
        """The material, and how each quantity is normalized."""
        return self._record.conventions

    @property
    def record(self) -> Record:
        """Its data, as its file holds them. docs/file-format.md describes each field."""
        return self._record

    @property
    def converged(self) -> bool:
        """Whether every fit met the tolerance that was asked for. The errors are true either way."""
        return self._record.converged

    @property
    def dimensions(self) -> dict[str, float]:
        """The drawing's real W, B and BN in mm, where they were given."""
        return dict(self._record.dimensions)

    @property
    def provenance(self) -> dict[str, Any]:
        """How the values were made: source, tolerance, package versions, and the checksum of the calibration's file."""
        record = self._whole_record()
        made = {"source": record.source, "tolerance": record.tolerance, "versions": dict(record.versions)}
        return made | {"model_fingerprint": record.fingerprint, "checksum": storage.record_checksum(record)}

    def save(self, path: PathLike) -> None:
        """Write one JSON file, which `fekcal.calibration` reads back with no solver.

        Args:
            path: A name that ends in .json. A file that fekcal did not write is never replaced.
        """
        target = check_target(path, [".json"])
        self._weigh()
        self._record = replace(self._whole_record(), checksum="")
        storage.save(self._record, target)

    def with_face_stress(self, profile: str | tuple[ArrayLike, ArrayLike]) -> "Calibration":
        """K_I/(σ·√(πa)) for a residual, thermal or other stress on the crack's line, by the weight function.

        Args:
            profile: The stress over σ in the uncracked body, against x, the distance in W from the mouth or the
                center: an expression in x, or two arrays (x, stress) to be joined by straight lines. A center crack
                has the same stress on both sides.
        """
        tip = self._weight_function().moments[0].tip
        is_mirrored = self.conventions.is_half_length
        doubt = ""
        if isinstance(profile, str):
            entry = Weighted("KI", tip, face_expression(profile))
            doubt = mirroring_doubt(entry.expression or "") if is_mirrored else ""
        else:
            x, stress = (plain_numbers("the profile", column) for column in profile)
            if x.ndim != 1 or x.shape != stress.shape or len(x) < 2 or np.any(np.diff(x) < 0):
                raise FekcalError("a profile needs two or more rising positions, and a stress for each")
            if is_mirrored:
                require_even(x, stress)
            entry = Weighted("KI", tip, None, tuple(x.tolist()), tuple(stress.tolist()))
        forms = {"KI": QUANTITIES["K"].under_stress}
        conventions = replace(self.conventions, reference="stress", kinds={"KI": "K"}, normalizations=forms)
        changes = {"conventions": conventions, "curves": (entry,), "points": (), "checksum": ""}
        changes["warnings"] = (doubt,) if doubt else ()
        return Calibration(replace(self._whole_record(), loading=f"face:{entry.expression or 'table'}", **changes))

    def _weigh(self) -> None:
        """Derive the weight function, if that is still to be done."""
        if self._weigher:
            self._record = replace(self._record, weight_function=self._weigher())
            self._weigher = None

    def _weight_function(self) -> WeightFunction:
        self._weigh()
        if not self._record.weight_function:
            raise FekcalError(
                f"this {self.geometry} calibration holds no weight function; for one straight crack in a plane body, "
                "calibrating by finite elements gives one, and a solid takes the loading face:EXPR"
            )
        return self._record.weight_function

    def with_parameters(self, /, **parameters: float) -> "Calibration":
        """The calibration at other values of the parameters that it spans.

        Args:
            parameters: Values by name: lengths in W, and angles in degrees.
        """
        record = self._record
        for name in parameters:
            if name not in record.parameters:
                raise unknown("parameter", name, record.parameters)
        wanted = record.parameters | {name: finite(name, value) for name, value in parameters.items()}
        for name in parameters:
            if not record.covers(record.parameters | {name: wanted[name]}):
                spans = {axis.name: f"{axis.low:g} to {axis.high:g}" for axis in record.axes}
                held = spans.get(name, f"{record.parameters[name]:g} alone")
                raise FekcalError(
                    f"this calibration is for {name} {held}, not {wanted[name]:g}; calibrate that geometry"
                )
        if wanted == record.parameters:
            return self
        return Calibration(replace(record, parameters=wanted, drawing=None, checksum=""))

    def _whole_record(self) -> Record:
        """With the drawing, which is made only when something shows or saves it."""
        if self._geometry and not self._record.drawing:
            self._record = replace(self._record, drawing=draw(self._geometry, None, self.loading))
        return self._record

    @overload
    def value(self, quantity: str, alpha: float, *, tip: str | None = ..., extrapolate: bool = ...) -> float: ...
    @overload
    def value(self, quantity: str, alpha: ArrayLike, *, tip: str | None = ..., extrapolate: bool = ...) -> Array: ...
    def value(
        self, quantity: str, alpha: ArrayLike, *, tip: str | None = None, extrapolate: bool = False
    ) -> float | Array:
        """The normalized quantity. Outside the range it is refused, unless `extrapolate` is set.

        Args:
            quantity: Its name, such as "KI" or "cmod".
            alpha: The relative crack length: a number or an array.
            tip: The name of a tip; by default the first.
            extrapolate: Allow an alpha outside the range.
        """
        curve = self._curve(quantity, tip)
        if isinstance(alpha, float) and self._low <= alpha <= self._high:
            return curve.scalar(alpha)
        alphas = self._checked(alpha, extrapolate)
        return shaped(curve.value(alphas.ravel()), alphas)

    @overload
    def error(self, quantity: str, alpha: float, *, tip: str | None = ..., extrapolate: bool = ...) -> float: ...
    @overload
    def error(self, quantity: str, alpha: ArrayLike, *, tip: str | None = ..., extrapolate: bool = ...) -> Array: ...
    def error(
        self, quantity: str, alpha: ArrayLike, *, tip: str | None = None, extrapolate: bool = False
    ) -> float | Array:
        """A bound on the absolute error of `value`. Nothing bounds an extrapolation, so there it is infinite.

        Args:
            quantity: Its name, such as "KI" or "cmod".
            alpha: The relative crack length: a number or an array.
            tip: The name of a tip; by default the first.
            extrapolate: Allow an alpha outside the range.
        """
        alphas = self._checked(alpha, extrapolate)
        flat = alphas.ravel()
        inside = (flat >= self._low - _ROUNDING) & (flat <= self._high + _ROUNDING)
        return shaped(np.where(inside, self._curve(quantity, tip).error(flat), np.inf), alphas)

    @overload
    def slope(self, quantity: str, alpha: float, *, tip: str | None = ..., extrapolate: bool = ...) -> float: ...
    @overload
    def slope(self, quantity: str, alpha: ArrayLike, *, tip: str | None = ..., extrapolate: bool = ...) -> Array: ...
    def slope(
        self, quantity: str, alpha: ArrayLike, *, tip: str | None = None, extrapolate: bool = False
    ) -> float | Array:
        """The derivative of `value` with respect to alpha.

        Args:
            quantity: Its name, such as "KI" or "cmod".
            alpha: The relative crack length: a number or an array.
            tip: The name of a tip; by default the first.
            extrapolate: Allow an alpha outside the range.
        """
        alphas = self._checked(alpha, extrapolate)
        return shaped(self._curve(quantity, tip).slope(alphas.ravel()), alphas)

    @overload
    def alpha(self, quantity: str, value: float, *, tip: str | None = ...) -> float: ...
    @overload
    def alpha(self, quantity: str, value: ArrayLike, *, tip: str | None = ...) -> Array: ...
    def alpha(self, quantity: str, value: ArrayLike, *, tip: str | None = None) -> float | Array:
        """The alpha at which the quantity has this value. It is refused if there is none, or more than one.

        Args:
            quantity: Its name, such as "KI" or "cmod".
            value: Its normalized value: a number or an array.
            tip: The name of a tip; by default the first.
        """
        curve = self._curve(quantity, tip)
        values = plain_numbers(quantity, value)
        return shaped(roots.invert(curve.value, self.range, values.ravel(), quantity), values)

    def front(
        self, alpha: float, positions: ArrayLike | None = None, *, tip: str | None = None
    ) -> tuple[FrontPoint, ...]:
        """K along a solid's front at one crack length: at these positions, or at those that a solve reports.

        Args:
            alpha: The relative crack length.
            positions: z/B from the mid-plane, or parametric angles in degrees.
            tip: The name of a tip; by default the first.
        """
        (at,) = self._checked([finite("alpha", alpha)], extrapolate=False)
        found = self._front_curves(tip).points(
            at, None if positions is None else plain_numbers("positions", positions).ravel()
        )
        if closed := closure_warning(found, self.conventions.solid):
            warnings.warn(f"at alpha {alpha:g}, {closed}", FekcalWarning, stacklevel=2)
        return found

    def _front_curves(self, tip: str | None = None) -> FrontCurves:
        if not self._fronts:
            raise FekcalError(f"this {self.geometry} calibration holds no front; a solid's does, if it has KI")
        if tip is not None and tip not in self._fronts:
            raise unknown("tip", tip, self._fronts)
        return self._fronts[tip or self.tips[0]]

    def _curve(self, quantity: str, tip: str | None) -> QuantityCurve:
        curve = self._curves.get((quantity, tip)) if isinstance(quantity, str) else None
        if curve:
            return curve
        if quantity not in self.quantities:
            raise unknown("quantity", quantity, self.quantities)
        if tip not in self.tips:
            raise unknown("tip", tip, self.tips)
        if (quantity, "") not in self._curves:  # a gauge has no tip, and serves for any
            raise FekcalError(f"the tip {tip} has no {quantity}")
        return self._curves[quantity, ""]

    def _checked(self, alpha: ArrayLike, extrapolate: bool) -> Array:
        alphas = plain_numbers("alpha", alpha)
        if not alphas.size:
            return alphas
        axis = self._record.axes[0]
        for end in (alphas.min(), alphas.max()):
            if not extrapolate and not self._low - _ROUNDING <= end <= self._high + _ROUNDING:
                raise FekcalError(
                    f"alpha {end:.10g} is outside the range of this {self.geometry} calibration, {self._low:g} to "
                    f"{self._high:g}; stay inside it, or ask to extrapolate"
                )
            if end <= (axis.floor or 0) or end >= (axis.ceiling or np.inf):
                raise FekcalError(f"alpha {end:g} leaves no crack or no ligament, so it cannot be extrapolated to")
        return alphas

    def __repr__(self) -> str:
        what = f"{self.geometry}, {self.loading}, alpha {self._low:g} to {self._high:g}, from {self.source}"
        return f"<Calibration of {what}: {', '.join(self.quantities)}>"
