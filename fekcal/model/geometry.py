"""A model with values for its parameters."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

from fekcal.errors import FekcalError, finite, unknown
from fekcal.model import limits, thickening
from fekcal.model.assembly import assemble, base_loading
from fekcal.model.body import Body
from fekcal.model.definition import Drawn, Model
from fekcal.model.features import ModelError, UnmetRequirement
from fekcal.model.part_through import PartThrough
from fekcal.model.sketch import Sketch

# Where a notch or a gauge cuts the range short, K changes abruptly; the usable range keeps this far away.
RANGE_MARGIN = 0.01


@dataclass(frozen=True)
class Geometry:
    """A family of cracked bodies, one for each alpha. `fekcal.geometry` makes one.

    Attributes:
        name: The catalog's name for it, or its function's or file's.
        parameters: Values by name: lengths in W, and angles in degrees.
    """

    name: str
    parameters: Mapping[str, float]
    _model: Model = field(repr=False)
    _folder: Path | None = field(default=None, repr=False)  # a catalog entry's home
    _whole: bool = field(default=False, repr=False)  # build both sides of any symmetry plane
    _circuits: bool = field(default=False, repr=False)  # build the conductors of its potentials too
    _thickened: bool = field(default=False, repr=False)  # a plane model, solved in 3D

    @classmethod
    def _of(cls, name: str, model: Model, folder: Path | None = None) -> "Geometry":
        return cls(name, {name: parameter.default for name, parameter in model.parameters.items()}, model, folder)

    def with_parameters(self, /, **parameters: float) -> "Geometry":
        """A copy with some parameters changed.

        Args:
            parameters: Values by name: lengths in W, and angles in degrees.
        """
        checked: dict[str, float] = {}
        for name, value in parameters.items():
            if name not in self.parameters:
                raise unknown(f"{self.name} parameter", name, self.parameters)
            checked[name] = finite(name, value)
            if self._model.parameters[name].kind == "count":
                if not checked[name].is_integer():
                    raise FekcalError(f"{name} is {value:g}; it must be a whole number")
                checked[name] = int(value)
        return replace(self, parameters={**self.parameters, **checked})

    @property
    def _changed(self) -> dict[str, float]:
        """The parameters that differ from their defaults."""
        return {name: value for name, value in self.parameters.items() if value != self._model.parameters[name].default}

    @property
    def loadings(self) -> tuple[str, ...]:
        """The names of the loadings, the default first."""
        if self._model.loadings:
            return self._model.loadings
        standard = Geometry._of(self.name, self._model)
        try:
            names = tuple(self._model.draw(sum(self._model.alpha) / 2, standard.parameters, None)._loadings)
        except ModelError:
            names = ()
        return names or (self._body(sum(self.range()) / 2).loading,)

    @property
    def _is_axisymmetric(self) -> bool:
        return isinstance(drawn := self._sample, Sketch) and drawn._axisymmetric

    @property
    def is_solid(self) -> bool:
        """Whether it is solved in three dimensions."""
        return self._thickened or isinstance(self._sample, PartThrough)

    @cached_property
    def _sample(self) -> Drawn | None:
        """What the model draws, to tell its kind by. A faulty one is left for `_body` to explain."""
        for parameters in (
            () if self._model.file else (self.parameters, Geometry._of(self.name, self._model).parameters)
        ):
            with suppress(ModelError):
                return self._model.draw(sum(self._model.alpha) / 2, parameters, None)
        return None

    def _solid(self) -> "Geometry":
        """The same in three dimensions, with the parameters of its thickness."""
        if self.is_solid:
            return self
        alpha = sum(self.range()) / 2 if self._model.has_alpha else 1.0
        for name in self.parameters.keys() & thickening.PARAMETERS.keys():
            nudged = {**self.parameters, name: 1.001 * self.parameters[name] + 1e-4}
            if not self._builds(alpha, nudged, None) or self._build(alpha, nudged, None) != self._body(alpha):
                raise FekcalError(
                    f"a solid has a parameter {name}, and {self.name} draws with one of that name; rename it"
                )
        added = {name: each for name, each in thickening.PARAMETERS.items() if name not in self.parameters}
        model = replace(self._model, parameters={**self._model.parameters, **added}, added=tuple(added))
        defaults = {name: each.default for name, each in added.items()}
        return replace(self, _model=model, parameters={**self.parameters, **defaults}, _thickened=True)

    def _plane(self) -> "Geometry":
        """The plane model that a solid was made from."""
        kept = [name for name in self.parameters if name not in self._model.added]
        model = replace(self._model, parameters={name: self._model.parameters[name] for name in kept}, added=())
        return replace(self, _model=model, parameters={name: self.parameters[name] for name in kept}, _thickened=False)

    def _body(self, alpha: float, loading: str | None = None) -> Body:
        """The checked body, or a refusal that names the parameter at fault and its limit."""
        self._require_in_range(alpha)
        try:
            return self._build(float(alpha), self.parameters, loading)
        except ModelError as error:
            where = "" if self._folder else f"{error.origin}: "
            advice = "" if isinstance(error, UnmetRequirement) else self._advice(alpha, loading, error)
            raise FekcalError(f"{where}{error}{advice}") from error

    def _require_in_range(self, alpha: float) -> None:
        low, high = self._model.alpha
        if not low - 1e-12 <= finite("alpha", alpha) <= high + 1e-12:
            raise FekcalError(
                f"alpha {alpha:g} is outside the range of {self.name}; it must be from {low:g} to {high:g}"
            )

    def range(self, loading: str | None = None) -> tuple[float, float]:
        """The model's range of alpha, cut short where a notch or a gauge leaves no room for the tip.

        Args:
            loading: The name of a loading, or "face:EXPR"; by default the first.
        """
        low, high = self._model.alpha
        if not self._model.has_alpha:
            raise FekcalError(
                f"{self.name} has one crack length, so it can only be solved; to sweep a .geo file, give --crack-parameter and --width"
            )
        trials = [(low + high) / 2, *limits.steps(high, low, 16), high]
        inside = next((alpha for alpha in trials if self._builds(alpha, self.parameters, loading)), None)
        if inside is None:
            self._body(trials[0], loading)
            raise AssertionError("a body that did not build has built")

        def reach(end: float) -> float:
            if self._builds(end, self.parameters, loading):
                return end
            edge = limits.boundary(lambda alpha: self._builds(alpha, self.parameters, loading), end, inside)
            return round(edge + (RANGE_MARGIN if end == low else -RANGE_MARGIN), 3)

        start, stop = reach(low), reach(high)
        if start >= stop:
            raise FekcalError(f"{self._settings()} leaves no range of alpha between {low:g} and {high:g}")
        return start, stop

    def _build(self, alpha: float, parameters: Mapping[str, float], loading: str | None) -> Body:
        base = base_loading(loading)
        if self._model.loadings and base is not None and base not in self._model.loadings:
            raise unknown("loading", base, [*self._model.loadings, "face:EXPR"])
        drawn = self._model.draw(alpha, parameters, base)
        if isinstance(drawn, PartThrough):
            return drawn._body(loading or next(iter(self._model.loadings), None))
        body = assemble(drawn, alpha, loading, self._model.origin, self._whole, self._circuits)
        body = thickening.thickened(body, parameters) if self._thickened else body
        # A file's own units divide by no σ·√(πa), under a stress on the faces either.
        return body if self._model.has_alpha else replace(body, reference="force")

    def _builds(self, alpha: float, parameters: Mapping[str, float], loading: str | None) -> bool:
        try:
            self._build(alpha, parameters, loading)
        except ModelError:
            return False
        return True

    def _settings(self) -> str:
        return ", ".join(f"{name} {value:g}" for name, value in self._changed.items())

    def _advice(self, alpha: float, loading: str | None, error: ModelError) -> str:
        if self._model.file:
            return ""  # each trial would start gmsh again
        # A second fault would hide the cures of this one, so it is taken away first.
        cures = self._with_one_fault(alpha, loading, error)._cures(alpha, loading) or self._cures(alpha, loading)
        if cures:
            return f": {', or '.join(cures)}"
        return (
            f", with {self._settings()} at alpha {alpha:g}; bring these nearer their defaults" if self._changed else ""
        )

    def _with_one_fault(self, alpha: float, loading: str | None, error: ModelError) -> "Geometry":
        """A copy in which every parameter that has no part in this error is back at its default."""
        simplest = self
        for name in self._changed:
            trial = simplest.with_parameters(**{name: self._model.parameters[name].default})
            try:
                trial._build(alpha, trial.parameters, loading)
            except ModelError as other:
                simplest = trial if str(other) == str(error) else simplest
        return simplest

    def _cures(self, alpha: float, loading: str | None) -> list[str]:
        """Each single change that would make the body possible, found by trying the model."""

        def builds_with(name: str, value: float) -> bool:
            if name == "alpha":
                return self._builds(value, self.parameters, loading)
            return self._builds(alpha, {**self.parameters, name: value}, loading)

        suspects = [(name, value, [self._model.parameters[name].default]) for name, value in self._changed.items()]
        if self._model.has_alpha:
            suspects.append(("alpha", alpha, list(self._model.alpha)))
        counts = {name for name, parameter in self._model.parameters.items() if parameter.kind == "count"}
        cures = [limits.cure(name, value, aims, builds_with, name in counts) for name, value, aims in suspects]
        return [cure for cure in cures if cure]
