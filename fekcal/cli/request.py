"""Turn the shared flags into a geometry, a calibration, crack lengths or a specimen."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from fekcal import imports, units
from fekcal.calibrating.sources import announced, calibration_of, from_library
from fekcal.catalog.loading import family
from fekcal.cli import options
from fekcal.cli.common import notice, progress_bar
from fekcal.curves.calibration import Calibration
from fekcal.curves.record import NO_CRACK_LAW
from fekcal.errors import FekcalError, unknown
from fekcal.model import thickening
from fekcal.model.crack_lengths import crack_law
from fekcal.model.family import Family
from fekcal.model.quantities import MODES, kinds
from fekcal.solving.settings import prepared
from fekcal.solving.subject import Subject, opened, subject

if TYPE_CHECKING:
    from fekcal.lab.specimen import Specimen

_ANGLE = units.Dimension("angle", "deg", "deg", "deg")


def _import_setup(flags: dict[str, Any], alphas: str | None) -> dict[str, Any]:
    setup = options.given(
        **{
            name: flags.pop(name, None)
            for name in ("traction", "pin", "fix", "move", "modulus", "crack_parameter", "width")
        }
    )
    for name in setup.keys() & {"traction", "pin", "fix", "move"}:
        setup[name] = options.assignments(f"--{name}", setup[name])
        for group, text in setup[name].items() if name != "fix" else ():
            if text.count(",") != 1:
                raise FekcalError(f"--{name} {group}={text} must give two numbers, X,Y")
            setup[name][group] = [
                options.number(f"--{name} {group}", part) if part.strip() or name != "move" else None
                for part in text.split(",")
            ]
    if "crack_parameter" in setup and alphas:
        values = options.span("range", alphas) if alphas.count(":") == 1 else options.series("alpha", alphas)
        assert values
        setup["range"] = min(values), max(max(values), 1.01 * min(values))
    return setup


class Request:
    """Takes its own flags out of a command's keyword arguments."""

    def __init__(self, name: str, flags: dict[str, Any], alphas: str | None = None) -> None:
        """alphas: the --alpha or --range as typed, which gives a swept .geo file its range."""
        self.sizes = options.given(**{size: flags.pop(size, None) for size in ("W", "B", "BN", "E")})
        self.physics = options.given(**{key: flags.pop(key, None) for key in ("loading", "plane", "nu")})
        if constants := flags.pop("material", None):
            texts = options.assignments("--material", constants.split(","))
            self.physics["material"] = {name: options.number(name, text) for name, text in texts.items()}
        self.source, self.tol = flags.pop("source", None) or "auto", flags.pop("tol", None)
        setup = _import_setup(flags, alphas)
        if setup and Path(name).suffix.lower() not in imports.SUFFIXES:
            raise FekcalError(
                f"--{next(iter(setup)).replace('_', '-')} is for Gmsh, CAD and mesh files; {name} has its own loadings"
            )
        self.given = family(name, **setup) if setup else opened(name)
        saved = self.given.dimensions.get("W") if isinstance(self.given, Calibration) else None
        self.width = units.positive("W", self.sizes["W"], units.LENGTH) if "W" in self.sizes else saved and saved / 1e3
        texts = options.assignments("--set", flags.pop("settings", ()))
        if flags.pop("solid", False):
            self._thicken(texts)
        self.typed = set(texts)
        values = {name: self.parameter(name, text) for name, text in texts.items()}
        self.given = self.given.with_parameters(**values) if values else self.given

    def _thicken(self, texts: dict[str, str]) -> None:
        """--B and --BN give the thickness and the grooves."""
        if isinstance(self.given, Calibration):
            if not self.given.conventions.solid:
                raise FekcalError("this calibration is a plane one; calibrate its geometry with --solid")
            return
        stated = {"thickness": 1.0} if "thickness" in texts else {}  # its value is read later, with the others
        self.given = family(self.given, solid=True, **stated if not self.given.is_solid else {})
        if self.given.is_thickened and self.width:
            sizes = {name: size / 1e3 / self.width for name, size in self.dimensions().items()}
            for flag, name in (("B", "thickness"), ("BN", "groove_depth")):
                if flag in sizes and name in texts:
                    raise FekcalError(f"--{flag} and --set {name}= each give the same size; give one")
            if "B" in sizes:
                texts["thickness"] = f"{sizes['B']:.12g}W"
            if sizes.get("BN", 0) > sizes.get("B", 0):
                raise FekcalError(f"BN is {self.sizes['BN']}; the net thickness needs B as well, and cannot exceed it")
            if "BN" in sizes:
                texts["groove_depth"] = f"{(sizes['B'] - sizes['BN']) / 2:.12g}W"

    def set_aspect(self, a: str | None, alpha: float | None, c: str | None) -> None:
        if c is None or (a is None and alpha is None):
            return
        if "aspect" not in self.given.parameters or not self.about.is_solid:
            raise FekcalError("--c is for an elliptical crack, which has the parameter aspect; leave it out")
        if "aspect" in self.typed:
            raise FekcalError("--c and --set aspect= each give the crack's shape; give one")
        width = self.require_width()
        depth = units.positive("a", a, units.LENGTH, width) if alpha is None else alpha * width
        aspect = depth / units.positive("c", c, units.LENGTH, width)
        self.given = self.given.with_parameters(aspect=float(f"{aspect:.12g}"))

    @property
    def about(self) -> Subject:
        return subject(self.given, **self.physics)

    def print_import_notes(self) -> None:
        if isinstance(self.given, Family) and self.given.model.file:
            from fekcal.imports.modelling import traced

            for note in (*traced(self.given.model.file, self.given.changed).notes, *self.given.model.notes):
                notice(note)

    def require_width(self) -> float:
        if not self.width:
            raise FekcalError("the width is needed; add --W with its unit, such as --W 50mm")
        return self.width

    def parameter(self, name: str, text: str) -> float:
        """A parameter's value as typed, in W or in degrees."""
        if name not in self.given.parameters:
            hint = "; that one comes with --solid" if name in thickening.PARAMETERS and not self.about.is_solid else ""
            raise FekcalError(f"{unknown('parameter', name, self.given.parameters)}{hint}")
        kind = (
            self.given.model.parameters[name].kind
            if isinstance(self.given, Family)
            else self.given.record.parameter_kinds[name]
        )
        number, unit = units.split(name, text)
        if kind == "length" and unit and unit != "W":
            if not self.width:
                raise FekcalError(f"{name} is {text}, a real length, so the width is needed too; add --W")
            return float(f"{units.read(name, text, units.LENGTH) / self.width:.13g}")
        if kind == "length" and not unit and number and "W" in self.sizes:
            raise FekcalError(
                f"{name} is {text}, with no unit; with --W every length needs one, such as {text}mm or {text}W"
            )
        if kind == "angle" and unit:
            return float(units.read(name, text, _ANGLE))
        if unit and kind != "length":
            raise FekcalError(f"{name} is {text}; it is a plain number, and takes no unit")
        return number

    def reference(self) -> str:
        """Whether the loading is a "force" or a "stress"."""
        if isinstance(self.given, Calibration):
            return self.given.conventions.reference
        return self.given.body(sum(self.given.range(self.about.loading)) / 2, self.about.loading).reference

    def quantities(self) -> tuple[str, ...]:
        """All that it can give."""
        if isinstance(self.given, Calibration):
            return self.given.quantities
        model = prepared(self.given, self.about.loading, self.about.material, None)
        return tuple(kinds(model.body(sum(model.range(self.about.loading)) / 2, self.about.loading)))

    def modes(self) -> tuple[str, ...]:
        """The modes of K that its crack has. A published expression gives one."""
        held = self.quantities() if self.source in ("auto", "library", "fe") else ()
        return tuple(mode for mode in MODES if mode in held) or ("KI",)

    def varied(self, items: tuple[str, ...]) -> dict[str, list[float]]:
        texts = options.assignments("--vary", items)
        for name in self.typed & texts.keys():
            raise FekcalError(f"{name} is both set and varied; give it once")
        return {name: options.series(name, text, self.parameter) for name, text in texts.items()}

    def _crack_law(self, **changed: float) -> tuple[float, float] | None:
        given = self.given.with_parameters(**changed)
        if isinstance(given, Calibration):
            return given.conventions.crack_length
        middle = sum(given.range(self.about.loading)) / 2
        return crack_law(given, given.body(middle, self.about.loading), middle)

    def require_one_crack_law(self, vary: dict[str, list[float]]) -> None:
        """Real lengths are turned into alpha once, which holds only if no varied parameter moves alpha's scale."""
        for name, end in ((name, end(values)) for name, values in vary.items() for end in (min, max)):
            try:
                law = self._crack_law(**{name: end})
            except FekcalError:
                continue  # a body that cannot be drawn is reported in its own row
            if law != self._crack_law():
                raise FekcalError(f"the alpha of a real length changes with {name}; give --alpha in place of --a")

    def alpha_of(self, name: str, text: str) -> float:
        """A real crack length as alpha."""
        width, law = self.require_width(), self._crack_law()
        if law is None:
            raise FekcalError(f"{NO_CRACK_LAW}; give --alpha")
        return float(f"{(units.read(name, text, units.LENGTH, width) / width - law[0]) / law[1]:.13g}")

    def alphas(self, alpha: str | None, a: str | None) -> list[Any]:
        if alpha is None and a is None and isinstance(self.given, Family) and not self.given.model.has_alpha:
            return [None]
        if (alpha is None) == (a is None):
            raise FekcalError("give the crack length once: --alpha, or --a with --W")
        if alpha is not None:
            return options.series("alpha", alpha)
        assert a is not None
        if "," in a and any(not units.split("a", part)[1] for item in a.split(",") for part in item.split(":")):
            raise FekcalError(f"a is {a!r}; each length needs its unit, and a decimal point rather than a comma")
        width = self.require_width()
        lengths = options.series("a", a, lambda name, text: units.read(name, text, units.LENGTH, self.width))
        first, second = self.alpha_of("a", "0 m"), self.alpha_of("a", "1 W")
        return [float(f"{first + (second - first) * length / width:.12g}") for length in lengths]

    def span(self, text: str | None) -> tuple[float, float] | None:
        """A range of alpha, or of real crack lengths."""

        def end(name: str, part: str) -> float:
            number, unit = units.split(name, part)
            return self.alpha_of(name, part) if unit else number

        return options.span("range", text, end)

    def solves(self, quantities: tuple[str, ...]) -> bool:
        """Whether the values must come from fresh solves. If that is the library's doing, say why."""
        if self.source != "auto" or isinstance(self.given, Calibration):
            return self.source == "fe"
        stored = from_library(self.about, quantities, None, self.tol)
        if isinstance(stored, Calibration) and stored.converged:
            return False
        reason = stored if isinstance(stored, str) else f"its error is over {self.tol:g}"
        notice(f"Solving by finite elements, since the library cannot serve this: {reason}.")
        return True

    def calibration(
        self, quantities: tuple[str, ...] = (), span: tuple[float, float] | None = None, at: float | None = None
    ) -> Calibration:
        """at: the only alpha that will be read."""
        source = "fe" if self.solves(quantities) else self.source
        saved = self.given if isinstance(self.given, Calibration) else None
        for axis in saved.record.axes[1:] if saved and not saved.conventions.is_part_through else ():
            if axis.name not in self.typed:
                held = f"{axis.low:g} to {axis.high:g}"
                notice(f"Took {axis.name} {self.given.parameters[axis.name]:g}; --set chooses from {held}.")
        with progress_bar():
            return announced(calibration_of(self.about, source, quantities, span, self.tol, at))

    def only_alpha(self, a: str | None, alpha: float | None = None) -> float | None:
        """One crack length as alpha, refused if it is out of range. None for a calibration, which judges that itself."""
        if (a is None) == (alpha is None):
            raise FekcalError("give the crack length once: --a with its unit, or --alpha")
        if isinstance(self.given, Calibration) or self.source not in ("auto", "fe"):
            return None
        at, (low, high) = self.alpha_of("a", a or "") if alpha is None else alpha, self.given.range(self.about.loading)
        law = self._crack_law()
        if law and not low - 1e-12 <= at <= high + 1e-12:
            found, least, most = (f"{1e3 * self.require_width() * (law[0] + law[1] * x):.6g}" for x in (at, low, high))
            raise FekcalError(
                f"a = {found} mm is alpha {at:.4g}, outside the range of {self.given.name}, {low:g} to {high:g}; "
                f"a must be from {least} to {most} mm"
            )
        return min(max(at, low), high)

    def check_loads(self, *loads: str | None) -> None:
        """Refuse a load of the wrong kind, and a missing thickness, before anything is solved."""
        is_force = self.reference() == "force"
        for load in filter(None, loads):
            try:
                units.read("the load", load, units.FORCE if is_force else units.STRESS)
            except FekcalError as error:
                raise FekcalError(f"this loading is a {self.reference()}, and {error}") from None
        units.positive_or_none("E", self.sizes.get("E"), units.STRESS)
        is_bare = isinstance(self.given, Family) and not self.about.is_solid
        if "B" not in self.dimensions() and is_force and is_bare:
            raise FekcalError("the thickness B is needed, with its unit")

    def specimen(self, curve: Calibration) -> "Specimen":
        from fekcal.lab.specimen import Specimen

        return Specimen(curve, **self.sizes)

    def dimensions(self) -> dict[str, float]:
        """The real sizes that were given, in mm."""
        sizes = {name: text for name, text in self.sizes.items() if name != "E"}
        if sizes and not self.width:
            raise FekcalError("a thickness means little without the width; add --W")
        return {
            name: float(f"{1e3 * units.positive(name, text, units.LENGTH, self.width):.12g}")
            for name, text in sizes.items()
        }
