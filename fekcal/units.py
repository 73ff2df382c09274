"""Quantities with units, read strictly. Inside fekcal everything dimensional is a float in N, m and s."""

import math
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from functools import lru_cache
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from fekcal.errors import FekcalError

if TYPE_CHECKING:
    import pint

Measured = Any  # text such as "25 mm", or a pint quantity, which may hold an array


class Dimension(NamedTuple):
    """A kind of physical quantity, and its units."""

    name: str
    base: str  # the unit of floats inside fekcal
    si: str  # the units that results are given in, in each system
    us: str

    def unit(self, system: str) -> str:
        return self.si if system == "si" else self.us


LENGTH = Dimension("length", "m", "mm", "in")
FORCE = Dimension("force", "N", "kN", "kip")
STRESS = Dimension("stress", "Pa", "MPa", "ksi")
INTENSITY = Dimension("stress intensity", "Pa*m^0.5", "MPa*m^0.5", "ksi*in^0.5")
ENERGY = Dimension("J", "N/m", "kJ/m^2", "lbf/in")
COMPLIANCE = Dimension("compliance", "m/N", "mm/kN", "in/kip")
STRESS_COMPLIANCE = Dimension("displacement per stress", "m/Pa", "mm/MPa", "in/ksi")
STRAIN_PER_FORCE = Dimension("strain per force", "1/N", "1/kN", "1/kip")
STRAIN_PER_STRESS = Dimension("strain per stress", "1/Pa", "1/MPa", "1/ksi")
STRAIN = Dimension("strain", "1", "microstrain", "microstrain")
STIFFNESS = Dimension("stiffness", "N/m", "kN/mm", "kip/in")
TIME = Dimension("time", "s", "s", "s")
DENSITY = Dimension("density", "kilogram/m^3", "kilogram/m^3", "pound/in^3")
FREQUENCY = Dimension("frequency", "Hz", "kHz", "kHz")
FORCE_RATE = Dimension("force rate", "N/s", "kN/s", "kip/s")
INTENSITY_RATE = Dimension("stress intensity rate", "Pa*m^0.5/s", "MPa*m^0.5/s", "ksi*in^0.5/s")
ROOT_LENGTH = Dimension("root of length", "m^0.5", "mm^0.5", "in^0.5")
GROWTH = Dimension("growth rate", "m", "mm/cycle", "in/cycle")
VELOCITY = Dimension("velocity", "m/s", "mm/s", "in/s")
GRADIENT = Dimension("gradient", "1/m", "1/mm", "1/in")

_NUMBER = re.compile(r"\s*([+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)\s*(.*?)\s*", re.DOTALL)
_FACTOR = re.compile(
    r"\s*(?P<divide>/)?[\s*.-]*(?P<root>√\s*)?(?:(?P<open>\()|(?P<name>[^\W\d]+|[%°\"]|1(?![0-9.]))|(?P<close>\)))"
    r"(?:\s*\^?\s*(?P<power>\(?-?[0-9]{1,2}(?:\.[0-9]{1,6}|/[1-9])?\)?))?"
)
# Spellings that pint lacks, or reads as something that nobody here means.
_ALIASES: dict[str, tuple[str, float]] = {
    '"': ("in", 1), "mil": ("thou", 1), "mils": ("thou", 1), "Msi": ("ksi", 1000), "kp": ("kgf", 1), "klbf": ("kip", 1),
    "°": ("deg", 1), "%": ("", 1e-2), "1": ("", 1), "strain": ("", 1), "ε": ("", 1), "microstrain": ("", 1e-6),
    "με": ("", 1e-6), "ue": ("", 1e-6), "ustrain": ("", 1e-6), "Sec": ("s", 1), "Hrs": ("h", 1), "hrs": ("h", 1),
}  # fmt: skip
# To pint a cycle is an angle of 2π. Here it is a count.
_ALIASES |= {
    prefix + name: ("", size)
    for prefix, size in (("", 1), ("k", 1e3), ("kilo", 1e3), ("M", 1e6), ("mega", 1e6))
    for name in ("cycle", "cycles", "cyc", "Cycle", "Cycles")
}
_PLAIN_NUMBERS = "percent", "permille", "ppm", "dimensionless"
# Exact by definition: the international inch and pound (1959), and standard gravity.
_INCH = 0.0254
_GRAVITY = 9.80665
_POUND_FORCE = 0.45359237 * _GRAVITY
_PSI = _POUND_FORCE / _INCH**2
_LONGEST_UNIT = 60  # characters
_LARGEST = 1e30  # in base units; nothing physical is larger than this, and no size smaller than the next
_SMALLEST = 1e-30


class _Unit(NamedTuple):
    size: float  # in SI's base units
    powers: dict[str, float]  # of their dimensions, by pint's names


def _units(powers: dict[str, float], **sizes: float) -> dict[str, _Unit]:
    return {name: _Unit(size, powers) for name, size in sizes.items()}


# Loading pint takes longer than all the rest of `fekcal k`, so the usual units do without it. A test holds them to it.
_USUAL = {
    **_units({"[length]": 1}, nm=1e-9, um=1e-6, mm=1e-3, cm=1e-2, m=1.0, **{"in": _INCH}, ft=12 * _INCH),
    **_units(
        {"[mass]": 1, "[length]": 1, "[time]": -2},
        uN=1e-6, mN=1e-3, N=1.0, kN=1e3, MN=1e6, kgf=_GRAVITY, lbf=_POUND_FORCE, kip=1e3 * _POUND_FORCE,
    ),
    **_units({"[mass]": 1, "[length]": -1, "[time]": -2}, Pa=1.0, kPa=1e3, MPa=1e6, GPa=1e9, psi=_PSI, ksi=1e3 * _PSI),
    **_units({"[mass]": 1, "[length]": 2, "[time]": -2}, J=1.0, kJ=1e3),
    **_units({"[time]": 1}, s=1.0, ms=1e-3, min=60.0, h=3600.0),
    "": _Unit(1.0, {}),
}  # fmt: skip
_SI_BASE = {"[length]": "m", "[mass]": "kg", "[time]": "s"}
# Real units, which a user here nearly always writes for another.
_MISTAKEN = {"mPa": "MPa", "Mm": "mm", "kg": "kgf", "lb": "lbf", "lbs": "lbf", "kn": "kN", "t": "kN", "ton": "kN"}


def _registry() -> Any:
    import pint

    return pint.get_application_registry()


def _named_unit(name: str) -> _Unit:
    if name in _MISTAKEN:
        raise FekcalError(f"{name!r} is not the unit that it looks like; write {_MISTAKEN[name]}")
    spelled, scale = _ALIASES.get(name, (name, 1))
    if spelled in _USUAL:
        return _Unit(scale * _USUAL[spelled].size, _USUAL[spelled].powers)
    try:
        one = _registry().Quantity(1.0, spelled)
    except Exception:  # pint raises several unrelated types
        near = next((unit for unit in (*_USUAL, *_ALIASES) if unit.lower() == name.lower()), None)
        raise FekcalError(f"{name!r} is not a unit" + (f"; did you mean {near}?" if near else "")) from None
    # Whatever system the caller has set in pint, these are SI's. The product refuses scales such as °C and dB.
    powers = dict(one.dimensionality)
    if not powers and spelled not in _PLAIN_NUMBERS:  # turns, degrees and the like, which must not pass for a factor
        return _Unit(scale * float((one * one / one).to("").magnitude), {"[angle]": 1})
    base = math.prod(_registry().Quantity(1.0, _SI_BASE.get(kind, "")) ** power for kind, power in powers.items())
    return _Unit(scale * float((one * one / (one * base)).to("").magnitude), powers)


def _factors(text: str) -> list[tuple[str, float]]:
    """The names in a product of units, with their powers. pint's own parser would do arithmetic, and guess."""
    text = text.replace("½", "^0.5").replace("″", '"').replace("·", "*").replace("⋅", "*").replace("−", "-")
    text = unicodedata.normalize("NFKC", text).replace("−", "-").replace("**", "^").strip()
    text = re.sub(r"sqrt|SQRT|root", "√", text)
    groups: list[tuple[list[tuple[str, float]], float]] = []  # for each open bracket: the product before it, its power
    product: list[tuple[str, float]] = []
    position = 0
    while position < len(text):
        found = _FACTOR.match(text, position) if len(text) < _LONGEST_UNIT else None
        if not found or (found["close"] and not groups):
            raise FekcalError(f"{text[:60]!r} is not a unit")
        power = found["power"] or "1"
        position = found.end()
        if power.endswith(")") and not power.startswith("("):  # that bracket closes a group
            power = power[:-1]
            position -= 1
        top, _, bottom = power.strip("()").partition("/")
        exponent = float(top) / float(bottom or 1)
        if found["divide"]:
            exponent = -exponent
        if found["root"]:
            exponent /= 2
        if found["open"]:
            groups.append((product, exponent))
            product = []
        elif found["close"]:
            outer, whole = groups.pop()
            product = outer + [(name, each * whole * exponent) for name, each in product]
        else:
            product.append((found["name"], exponent))
    if groups:
        raise FekcalError(f"{text!r} lacks a closing bracket")
    return product


@lru_cache(maxsize=512)
def unit_size(unit: str, dimension: Dimension) -> float:
    """How many of the dimension's base unit one `unit` is."""
    size = 1.0
    left = defaultdict[str, float](float)  # the powers of dimensions in unit/base, which must all cancel
    with suppress(TypeError, ArithmeticError):
        for name, exponent in _factors(unit) + [(name, -power) for name, power in _factors(dimension.base)]:
            own_size, powers = _named_unit(name)
            size *= own_size**exponent
            for kind, power in powers.items():
                left[kind] += power * exponent
        if 0 < size < math.inf and all(abs(power) < 1e-12 for power in left.values()):
            return size
    usual = " or ".join(dict.fromkeys((dimension.si, dimension.us)))
    raise FekcalError(f"{unit} is not a unit of {dimension.name}; use one such as {usual}")


def is_unit(unit: str, dimension: Dimension) -> bool:
    try:
        return bool(unit_size(unit, dimension))
    except FekcalError:
        return False


def dimension_of(result: Any, choices: Iterable[Dimension]) -> Dimension:
    """Which of these one of fekcal's own pint results has."""
    return next(each for each in choices if is_unit(f"{result.units:~C}", each))


def usual_spelling(unit: str) -> str:
    """A file's header may be all in one case; there, KN can only mean kN."""
    return next(
        (usual for usual in (*_USUAL, "Msi") if usual.lower() == unit.lower() and usual not in ("mN", "MN")), unit
    )


def split(name: str, text: str) -> tuple[float, str]:
    """The number and the unit of text such as "25 mm"."""
    if "," in text:
        raise FekcalError(
            f"{name} is {text!r}; a comma inside a number is ambiguous, so write a decimal point and no grouping"
        )
    found = _NUMBER.fullmatch(text.replace("−", "-"))
    if not found or not math.isfinite(float(found[1])) or re.match(r"[0-9.]|/[0-9]", found[2].removeprefix("1/")):
        raise FekcalError(f"{name} is {text!r}; it must be one finite number, then its unit")
    return float(found[1]), found[2]


def read(name: str, given: Measured, dimension: Dimension, width: float | None = None) -> Any:
    """A float, or an array, in the dimension's base unit.

    Args:
        name: What a refusal calls it.
        given: Text such as "25 mm", a pint quantity, or a list of these. A bare number is refused.
        width: W in m, with which a length may be given in W.
    """
    if isinstance(given, list | tuple):
        return np.array([read(name, item, dimension, width) for item in given], dtype=float)
    if isinstance(given, str):
        number, unit = split(name, given)
        if dimension is DENSITY:  # the one place where they do mean a mass
            unit = unit.replace("kg/", "kilogram/").replace("lb/", "pound/")
    elif hasattr(given, "units") and hasattr(given, "magnitude"):
        # By name, since a quantity from another registry cannot be mixed with ours.
        number = given.magnitude
        unit = "*".join(f"{part}^{power:g}" for part, power in given.unit_items()) or "1"
    else:
        number, unit = given, ""
    if not unit:
        raise FekcalError(f"{name} is {given!r:.40}, with no unit; give one, such as {dimension.si} or {dimension.us}")
    try:
        size = width if unit == "W" and width and dimension is LENGTH else unit_size(unit, dimension)
    except FekcalError as error:
        raise FekcalError(f"{name} is {str(given)!r:.60}: {error}") from None
    value = np.asarray(number, dtype=float) * size
    if not np.all(np.abs(value) < _LARGEST):
        raise FekcalError(f"{name} is {str(given)!r:.60}; it must be finite, and of a physical size")
    return value if value.ndim else float(value)


def read_with_gaps(name: str, given: Measured, dimension: Dimension) -> Any:
    """As `read`, for a pint array in which NaN stands for no reading."""
    if not hasattr(given, "units"):
        return read(name, given, dimension)
    is_gap = np.isnan(given.magnitude)
    return np.where(is_gap, np.nan, read(name, np.where(is_gap, 0, given.magnitude) * given.units, dimension))


def positive(name: str, given: Measured, dimension: Dimension, width: float | None = None) -> float:
    """As `read`, for one number above zero."""
    value = read(name, given, dimension, width)
    if np.ndim(value) or value < _SMALLEST:
        raise FekcalError(f"{name} is {str(given)!r:.60}; it must be a single positive {dimension.name}")
    return float(value)


def positive_or_none(name: str, given: Measured, dimension: Dimension, width: float | None = None) -> float | None:
    return None if given is None else positive(name, given, dimension, width)


def quantity(value: Any, dimension: Dimension) -> "pint.Quantity[Any]":
    """A base-unit value as a pint quantity in the dimension's SI unit."""
    return _registry().Quantity(value / unit_size(dimension.si, dimension), _pint_unit(dimension.si))


@lru_cache
def _pint_unit(text: str) -> str:
    factors = []
    for name, power in _factors(text):
        spelled, _ = _ALIASES.get(name, (name, 1))
        if spelled:
            factors.append(f"{spelled}**{power:g}")
    return "*".join(factors)


class System:
    """Converts results to "si" or "us" units, and remembers which it used."""

    def __init__(self, name: str = "si") -> None:
        self.name = name
        self.used: dict[str, str] = {}

    def of(self, value: Any, dimension: Dimension) -> Any:
        """A float, an array or a pint result as plain numbers in this system's unit. None stays None."""
        self.used[dimension.name.replace(" ", "_")] = dimension.unit(self.name)
        if hasattr(value, "magnitude"):  # one of our own results
            value = value.magnitude * unit_size(dimension.si, dimension)
        return None if value is None else value / unit_size(dimension.unit(self.name), dimension)

    def label(self, dimension: Dimension) -> str:
        """The unit as it is shown, such as MPa√m."""
        return re.sub(r"\*(\w+)\^0\.5", r"√\1", dimension.unit(self.name)).replace("/m^2", "/m²")

    def text(self, value: float, dimension: Dimension, digits: int = 6) -> str:
        """A base-unit value as a number and its unit."""
        return f"{self.of(value, dimension):.{digits}g} {self.label(dimension)}"
