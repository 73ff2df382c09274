"""A model with values for its parameters."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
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
    """A family of cracked bodies, one for each alpha. `fekcal.geometry` makes one."""

    name: str
    parameters: Mapping[str, float]
    model: Model = field(repr=False)
    folder: Path | None = field(default=None, repr=False)  # a catalog entry's home
    whole: bool = field(default=False, repr=False)  # build both sides of any symmetry plane
    circuits: bool = field(default=False, repr=False)  # build the conductors of its potentials too
    thickened: bool = field(default=False, repr=False)  # a plane model, solved in 3D

    @classmethod
    def of(cls, name: str, model: Model, folder: Path | None = None) -> "Geometry":
        return cls(name, {name: parameter.default for name, parameter in model.parameters.items()}, model, folder)

    def with_parameters(self, /, **parameters: float) -> "Geometry":
        """A copy with some parameters changed."""
        checked: dict[str, float] = {}
        for name, value in parameters.items():
            if name not in self.parameters:
                raise unknown(f"{self.name} parameter", name, self.parameters)
            checked[name] = finite(name, value)
            if self.model.parameters[name].kind == "count":
                if not checked[name].is_integer():
                    raise FekcalError(f"{name} is {value:g}; it must be a whole number")
                checked[name] = int(value)
        return replace(self, parameters={**self.parameters, **checked})

    @property
    def changed(self) -> dict[str, float]:
        """The parameters that differ from their defaults."""
        return {name: value for name, value in self.parameters.items() if value != self.model.parameters[name].default}

    @property
    def loadings(self) -> tuple[str, ...]:
        """The names of the loadings, the default first."""
        if self.model.loadings:
            return self.model.loadings
        standard = Geometry.of(self.name, self.model)
        try:
            names = tuple(self.model.draw(sum(self.model.alpha) / 2, standard.parameters, None)._loadings)
        except ModelError:
            names = ()
        return names or (self.body(sum(self.range()) / 2).loading,)

    @property
    def is_axisymmetric(self) -> bool:
        return isinstance(drawn := self._sample(), Sketch) and drawn._axisymmetric

    @property
    def is_solid(self) -> bool:
        """Whether it is solved in three dimensions."""
        return self.thickened or isinstance(self._sample(), PartThrough)

    def _sample(self) -> Drawn | None:
        """What the model draws, to tell its kind by. A faulty one is left for `body` to explain."""
        for parameters in () if self.model.file else (self.parameters, Geometry.of(self.name, self.model).parameters):
            with suppress(ModelError):
                return self.model.draw(sum(self.model.alpha) / 2, parameters, None)
        return None

    def _solid(self) -> "Geometry":
        """The same in three dimensions, with the parameters of its thickness."""
        if self.is_solid:
            return self
        alpha = sum(self.range()) / 2 if self.model.has_alpha else 1.0
        for name in self.parameters.keys() & thickening.PARAMETERS.keys():
            nudged = {**self.parameters, name: 1.001 * self.parameters[name] + 1e-4}
            if not self._builds(alpha, nudged, None) or self._build(alpha, nudged, None) != self.body(alpha):
                raise FekcalError(
                    f"a solid has a parameter {name}, and {self.name} draws with one of that name; rename it"
                )
        added = {name: each for name, each in thickening.PARAMETERS.items() if name not in self.parameters}
        model = replace(self.model, parameters={**self.model.parameters, **added}, added=tuple(added))
        defaults = {name: each.default for name, each in added.items()}
        return replace(self, model=model, parameters={**self.parameters, **defaults}, thickened=True)

    def _plane(self) -> "Geometry":
        """The plane model that a solid was made from."""
        kept = [name for name in self.parameters if name not in self.model.added]
        model = replace(self.model, parameters={name: self.model.parameters[name] for name in kept}, added=())
        return replace(self, model=model, parameters={name: self.parameters[name] for name in kept}, thickened=False)

    def body(self, alpha: float, loading: str | None = None) -> Body:
        """The checked body, or a refusal that names the parameter at fault and its limit."""
        self._require_in_range(alpha)
        try:
            return self._build(float(alpha), self.parameters, loading)
        except ModelError as error:
            where = "" if self.folder else f"{error.origin}: "
            advice = "" if isinstance(error, UnmetRequirement) else self._advice(alpha, loading, error)
            raise FekcalError(f"{where}{error}{advice}") from error

    def _require_in_range(self, alpha: float) -> None:
        low, high = self.model.alpha
        if not low - 1e-12 <= finite("alpha", alpha) <= high + 1e-12:
            raise FekcalError(
                f"alpha {alpha:g} is outside the range of {self.name}; it must be from {low:g} to {high:g}"
            )

    def range(self, loading: str | None = None) -> tuple[float, float]:
        """The model's range of alpha, cut short where a notch or a gauge leaves no room for the tip."""
        low, high = self.model.alpha
        if not self.model.has_alpha:
            raise FekcalError(
                f"{self.name} has one crack length, so it can only be solved; to sweep a .geo file, give --crack-parameter and --width"
            )
        trials = [(low + high) / 2, *limits.steps(high, low, 16), high]
        inside = next((alpha for alpha in trials if self._builds(alpha, self.parameters, loading)), None)
        if inside is None:
            self.body(trials[0], loading)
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

    def poles(self, loading: str | None = None) -> tuple[float, float | None]:
        """The alphas either side of the range at which the crack or the ligament vanishes, and K is singular."""
        if self.is_solid:
            # What stops a solid short is room for its mesh, where nothing is singular.
            return self._plane().poles(loading) if self.thickened else (0.0, None if self.model.alpha[1] >= 1 else 1.0)
        low, high = self.range(loading)

        def builds(alpha: float) -> bool:
            return self._builds(alpha, self.parameters, loading)

        # The usual answers are tried first, to spare the bisection.
        floor = 0.0 if builds(min(low, 0.002)) else round(limits.boundary(builds, 0, low, 1e-4) - 4e-4, 3)
        if high < 0.998 and builds(0.998) and not builds(1):
            return floor, 1.0
        beyond = next((alpha for alpha in (1.5 * high, 4 * high) if not builds(alpha)), None)
        ceiling = None if beyond is None else max(round(limits.boundary(builds, beyond, high, 2e-4), 3), high + 1e-3)
        return min(floor, low - 1e-3), ceiling

    def crack_law(self, body: Body, alpha: float) -> tuple[float, float] | None:
        """The line a/W = first + second·alpha, given the body at one alpha; None if a is not linear in alpha."""
        if not self.model.has_alpha:
            return None
        if body.crack_length == alpha:
            return 0.0, 1.0
        for step in (-0.01 * alpha, 0.01 * alpha):
            try:
                near, far = (self._build(alpha + n * step, self.parameters, body.loading).crack_length for n in (1, 2))
            except ModelError:
                continue
            rate = (far - body.crack_length) / (2 * step)
            line = round(body.crack_length - rate * alpha, 11) + 0.0, round(rate, 11)
            return line if abs(body.crack_length + far - 2 * near) < 1e-12 else None
        return None

    def misnamed_length(self, body: Body, alpha: float) -> str:
        """A warning if a is taken as alpha, but the user's crack grows at another rate, as where alpha is 2a/W."""
        if self.folder or not self.model.has_alpha or body.crack_length != alpha:
            return ""
        step = 0.01 * alpha * (1 if alpha < sum(self.model.alpha) / 2 else -1)
        try:
            here, there = (
                self.model.draw(x, self.parameters, base_loading(body.loading)) for x in (alpha, alpha + step)
            )
        except ModelError:
            return ""
        if isinstance(here, PartThrough) or isinstance(there, PartThrough):
            return ""
        if not self.model.file and (here._crack_length is not None or body.is_half_length):
            return ""  # a was stated, or measured
        growths = [
            abs(sum(curve.length for curve in after.curves) - sum(curve.length for curve in before.curves))
            for before, after in zip(here._cracks, there._cracks)
        ]
        rates = [growth / abs(step) for growth in growths] or [1]
        share = 2 if body.is_half_length else 1
        # Where no crack grows, alpha stands for something else altogether.
        if max(rates) < 1e-6 or any(abs(rate - share) < 0.02 for rate in rates):
            return ""
        cure = "name a variable that is a itself" if self.model.file else "state a with Sketch(a=…)"
        return (
            f"a/W is taken as alpha, but the crack of {self.name} grows by {max(rates) / share:.3g} W at each tip per "
            f"unit of alpha, so a length given as a would be misread; {cure}"
        )

    def _build(self, alpha: float, parameters: Mapping[str, float], loading: str | None) -> Body:
        base = base_loading(loading)
        if self.model.loadings and base is not None and base not in self.model.loadings:
            raise unknown("loading", base, [*self.model.loadings, "face:EXPR"])
        drawn = self.model.draw(alpha, parameters, base)
        if isinstance(drawn, PartThrough):
            return drawn._body(loading or next(iter(self.model.loadings), None))
        body = assemble(drawn, alpha, loading, self.model.origin, self.whole, self.circuits)
        body = thickening.thickened(body, parameters) if self.thickened else body
        # A file's own units divide by no σ·√(πa), under a stress on the faces either.
        return body if self.model.has_alpha else replace(body, reference="force")

    def _builds(self, alpha: float, parameters: Mapping[str, float], loading: str | None) -> bool:
        try:
            self._build(alpha, parameters, loading)
        except ModelError:
            return False
        return True

    def _settings(self) -> str:
        return ", ".join(f"{name} {value:g}" for name, value in self.changed.items())

    def _advice(self, alpha: float, loading: str | None, error: ModelError) -> str:
        if self.model.file:
            return ""  # each trial would start gmsh again
        # A second fault would hide the cures of this one, so it is taken away first.
        cures = self._with_one_fault(alpha, loading, error)._cures(alpha, loading) or self._cures(alpha, loading)
        if cures:
            return f": {', or '.join(cures)}"
        return (
            f", with {self._settings()} at alpha {alpha:g}; bring these nearer their defaults" if self.changed else ""
        )

    def _with_one_fault(self, alpha: float, loading: str | None, error: ModelError) -> "Geometry":
        """A copy in which every parameter that has no part in this error is back at its default."""
        simplest = self
        for name in self.changed:
            trial = simplest.with_parameters(**{name: self.model.parameters[name].default})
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

        suspects = [(name, value, [self.model.parameters[name].default]) for name, value in self.changed.items()]
        suspects += [("alpha", alpha, list(self.model.alpha))] * self.model.has_alpha
        counts = {name for name, parameter in self.model.parameters.items() if parameter.kind == "count"}
        cures = [limits.cure(name, value, aims, builds_with, name in counts) for name, value, aims in suspects]
        return [cure for cure in cures if cure]
