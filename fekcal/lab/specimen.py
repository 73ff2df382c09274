"""`Specimen`: a calibration with real dimensions."""

import copy
from typing import TYPE_CHECKING, Any

import numpy as np

from fekcal import units
from fekcal.curves import roots
from fekcal.curves.calibration import Calibration
from fekcal.curves.numbers import plain_numbers, shaped
from fekcal.curves.record import NO_CRACK_LAW
from fekcal.errors import FekcalError, unknown
from fekcal.lab.sizes import sizes
from fekcal.model.quantities import INTENSITIES, QUANTITIES
from fekcal.model.solids import thickness_shares
from fekcal.units import INTENSITY, LENGTH, STRESS, Dimension, Measured

if TYPE_CHECKING:
    from pint import Quantity


class Specimen:
    """A calibration with a width W, a thickness B, a net thickness BN between side grooves, and a modulus E.

    Every dimensional argument is text with a unit, such as "50 mm", or a pint quantity, which may hold an array.
    `a` is half the length of a center crack, and the whole length of any other. Dimensions saved with the
    calibration serve as defaults, and a solid brings its own thickness.

    Args:
        calibration: From `fekcal.calibration`.
        W: The width, with its unit.
        B: The thickness, with its unit.
        BN: The net thickness between side grooves, with its unit.
        E: Young's modulus, with its unit.

    Example:
        >>> import fekcal
        >>> ct = fekcal.Specimen(fekcal.calibration("ct"), W="50 mm", B="25 mm")
        >>> f"{ct.K('25 mm', force='10 kN').magnitude:.2f} MPa√m"
        '17.21 MPa√m'
    """

    def __init__(
        self,
        calibration: Calibration,
        *,
        W: Measured = None,
        B: Measured = None,
        BN: Measured = None,
        E: Measured = None,
    ) -> None:
        if not isinstance(calibration, Calibration):
            raise FekcalError(
                f"a Specimen needs a Calibration, not {calibration!r:.60}; make one with fekcal.calibration"
            )
        self.calibration, conventions = calibration, calibration.conventions
        self._width, self._thickness, self._net_thickness = sizes(calibration, W, B, BN)
        self._modulus = units.positive_or_none("E", E, STRESS)
        if conventions.crack_length is None:
            raise FekcalError(f"{NO_CRACK_LAW}; work in alpha, or calibrate one geometry whose a is linear in it")
        self._offset, self._rate = conventions.crack_length
        self._by_force = conventions.reference == "force"
        self._load_dimension = units.FORCE if self._by_force else STRESS

    def alpha(self, a: Measured) -> Any:
        """The relative crack length.

        Args:
            a: The crack length, with its unit; half of it for a center crack.
        """
        return self._alpha(units.read("a", a, LENGTH, self._width))

    def K(
        self,
        a: Measured,
        *,
        force: Measured = None,
        stress: Measured = None,
        opening: Measured = None,
        gauge: str = "cmod",
        mode: str = "KI",
        tip: str | None = None,
    ) -> "Quantity[Any]":
        """K under a force or a stress, whichever the loading takes, or under an imposed opening of a gauge.

        Args:
            a: The crack length, with its unit; half of it for a center crack.
            force: The force, with its unit.
            stress: The stress, with its unit, for a loading that is one.
            opening: An imposed reading of the gauge, in place of a load. It needs E.
            gauge: The name of the gauge that is read.
            mode: "KI", "KII" or "KIII"; or of a solid, "KI_mid" or "KI_c".
            tip: The name of a tip; by default the first.
        """
        alpha = self.alpha(a)
        if opening is None:
            load = self._load(force, stress)
        elif force is None and stress is None:
            load = self._load_for_opening(alpha, opening, gauge)
        else:
            raise FekcalError("both a load and an opening are given; give one")
        return units.quantity(_times(load, self._intensity(alpha, mode, tip)), INTENSITY)

    def load(self, a: Measured, *, K: Measured) -> "Quantity[Any]":
        """The force, or for a stress loading the stress, that gives this K_I; on a part-through front, at most.

        Args:
            a: The crack length, with its unit; half of it for a center crack.
            K: A stress intensity, such as "30 MPa√m".
        """
        return units.quantity(self._load_for_K(self.alpha(a), K), self._load_dimension)

    def compliance(self, a: Measured, gauge: str = "cmod") -> "Quantity[Any]":
        """A gauge's displacement or strain per unit of load.

        Args:
            a: The crack length, with its unit; half of it for a center crack.
            gauge: The name of the gauge that is read.
        """
        return units.quantity(self._compliance(self.alpha(a), gauge), self._compliance_dimension(gauge))

    def crack_size(self, compliance: Measured, gauge: str = "cmod") -> "Quantity[Any]":
        """The crack length a at which a gauge shows this displacement or strain per unit of load.

        Args:
            compliance: The gauge's displacement or strain per unit of load, with its unit.
            gauge: The name of the gauge that is read.
        """
        measured = units.read("compliance", compliance, self._compliance_dimension(gauge))
        return units.quantity(self._length(self._alpha_from_compliance(measured, gauge)), LENGTH)

    def effective_modulus(self, a: Measured, compliance: Measured, gauge: str = "cmod") -> "Quantity[Any]":
        """The E that makes a known crack show its measured compliance.

        Args:
            a: The crack length, with its unit; half of it for a center crack.
            compliance: The gauge's displacement or strain per unit of load, with its unit.
            gauge: The name of the gauge that is read.
        """
        measured = units.read("compliance", compliance, self._compliance_dimension(gauge))
        return units.quantity(self._modulus_from(self.alpha(a), measured, gauge), STRESS)

    def crack_size_from_potential(self, ratio: Any, *, reference_a: Measured) -> "Quantity[Any]":
        """The crack length at which the potential is `ratio` times that at a reference crack.

        Args:
            ratio: V/V_ref.
            reference_a: The crack length at which V_ref was read, with its unit.
        """
        return units.quantity(self._length(self._alpha_from_potential(ratio, self.alpha(reference_a))), LENGTH)

    def K_from_profile(self, a: Measured, x: Measured, stress: Measured) -> "Quantity[Any]":
        """K_I of a stress in the uncracked body, given at rising distances x from the mouth, or from the center.

        Args:
            a: The crack length, with its unit; half of it for a center crack.
            x: Rising distances, with its unit.
            stress: The stress across the crack plane at each, with its unit.
        """
        weighted = self._under_profile(units.read("x", x, LENGTH, self._width), units.read("stress", stress, STRESS))
        weighted.calibration._warn_of_overlap(self.alpha(a))
        return units.quantity(weighted._intensity(self.alpha(a)), INTENSITY)

    def relative_error(self, quantity: str, a: Measured) -> Any:
        """The calibration's error in a quantity at this crack length, as a fraction of it.

        Args:
            quantity: Its name, such as "KI" or "cmod".
            a: The crack length, with its unit; half of it for a center crack.
        """
        return self._relative_error(quantity, self.alpha(a))

    # The rest works in N and m, for the test methods to share.

    def _with_calibration(self, curve: Calibration) -> "Specimen":
        other = copy.copy(self)
        other.calibration, other._by_force = curve, curve.conventions.reference == "force"
        return other

    def _ligament(self, length: Any) -> Any:
        """All that is left uncracked, up to the alpha at which nothing is."""
        alpha = self._unchecked_alpha(length)
        rest = (self.calibration._record.axes[0].ceiling or self.calibration.range[1]) - alpha
        return rest * self._rate * self._width * (2 if self.calibration.conventions.is_half_length else 1)

    def _alpha_from_potential(self, ratio: Any, reference_alpha: float) -> Any:
        reference = self.calibration.value("potential", reference_alpha)
        return self.calibration.alpha("potential", _times(plain_numbers("the ratio", ratio), reference))

    def _under_profile(self, x: Any, stress: Any) -> "Specimen":
        """This specimen with the profile as its loading, of which a unit stress is the whole."""
        return self._with_calibration(self.calibration.with_face_stress((x / self._width, stress)))

    def _relative_error(self, quantity: str, alpha: Any, tip: str | None = None) -> Any:
        curve = self.calibration
        return curve.error(quantity, alpha, tip=tip) / np.maximum(np.abs(curve.value(quantity, alpha, tip=tip)), 1e-300)

    def _length(self, alpha: Any) -> Any:
        return self._width * (self._offset + self._rate * alpha)

    def _unchecked_alpha(self, length: Any) -> Any:
        return (length / self._width - self._offset) / self._rate

    def _alpha(self, length: Any) -> Any:
        alpha, (low, high) = self._unchecked_alpha(length), self.calibration.range
        for outside in np.extract((alpha < low - 1e-12) | (alpha > high + 1e-12), alpha)[:1]:
            found, least, most = (f"{1e3 * self._length(x):.6g}" for x in (outside, low, high))
            raise FekcalError(
                f"a = {found} mm is alpha {outside:.4g}, outside the calibration's {low:g} to {high:g}; "
                f"a must be from {least} to {most} mm ({self.calibration.conventions.crack_statement()})"
            )
        return alpha

    def _load(self, force: Measured, stress: Measured) -> Any:
        name, given, other = ("force", force, stress) if self._by_force else ("stress", stress, force)
        if given is None or other is not None:
            raise FekcalError(f"the loading {self.calibration.loading} is a {name}; give the {name}, and only that")
        return units.read(name, given, self._load_dimension)

    def _require_nonzero(self, quantity: str, alpha: Any, tip: str | None = None) -> None:
        """Dividing by what is zero within its error would give a number that is all noise."""
        relative = self._relative_error(quantity, alpha, tip)
        is_zero = self.calibration.value(quantity, alpha, tip=tip) == 0
        if np.any(is_zero | (np.isfinite(relative) & (relative > 0.5))):
            raise FekcalError(f"this loading gives no {quantity} here, so nothing can be found from it")

    def _load_for_K(self, alpha: Any, K: Measured, tip: str | None = None) -> Any:
        if not self.calibration.conventions.is_part_through:
            self._require_nonzero("KI", alpha, tip)
        return _times(units.read("K", K, INTENSITY), 1 / self._governing_intensity(alpha, tip)[0])

    def _load_for_opening(self, alpha: Any, opening: Measured, gauge: str) -> Any:
        is_strain = self._gauge_kind(gauge) == "strain"
        self._require_nonzero(gauge, alpha)
        return _times(
            units.read("opening", opening, units.STRAIN if is_strain else LENGTH), 1 / self._compliance(alpha, gauge)
        )

    def _thicknesses(self) -> tuple[float, float]:
        if self._thickness and self._net_thickness:
            return self._thickness, self._net_thickness
        if self._by_force:
            raise FekcalError("the thickness B is needed, with its unit")
        return 1.0, 1.0

    def _intensity(self, alpha: Any, mode: str = "KI", tip: str | None = None) -> Any:
        """K per unit of load. Side grooves put √(B·BN) in the place of B."""
        if mode not in INTENSITIES:
            raise unknown("mode", mode, INTENSITIES)
        return self.calibration.value(mode, alpha, tip=tip) * self._nominal_intensity(alpha)

    def _nominal_intensity(self, alpha: Any) -> Any:
        gross = self._thicknesses()[0]
        nominal = 1 / (gross * self._width**0.5) if self._by_force else np.sqrt(np.pi * self._length(alpha))
        return nominal / thickness_shares(self._net_share())[0]

    def _governing_intensity(self, alpha: Any, tip: str | None = None) -> tuple[Any, Any]:
        """The K per load that a toughness is set against, and its relative error: a part-through front's largest."""
        curve = self.calibration
        if not curve.conventions.is_part_through:
            return self._intensity(alpha, "KI", tip), self._relative_error("KI", alpha, tip)
        if not curve._fronts:
            raise FekcalError(
                f"this needs the largest K on the front, but {curve.source} gives K at one place; use the source auto"
            )
        value, error = (shaped(each, np.asarray(alpha)) for each in curve._front_curves(tip).largest(np.ravel(alpha)))
        return value * self._nominal_intensity(alpha), error / np.abs(value)

    def _net_share(self) -> float:
        """BN/B, where side grooves are allowed for by rule. A solid's are in its values already."""
        gross, net = self._thicknesses()
        return 1.0 if self.calibration.conventions.solid else net / gross

    def _gauge_kind(self, gauge: str) -> str:
        gauges = {
            name: kind for name, kind in self.calibration.conventions.kinds.items() if QUANTITIES[kind].is_compliance
        }
        if gauge not in gauges:
            raise unknown("gauge", gauge, gauges)
        return gauges[gauge]

    def _compliance_dimension(self, gauge: str) -> Dimension:
        if self._gauge_kind(gauge) == "strain":
            return units.STRAIN_PER_FORCE if self._by_force else units.STRAIN_PER_STRESS
        return units.COMPLIANCE if self._by_force else units.STRESS_COMPLIANCE

    def _compliance_times_modulus(self, alpha: Any, gauge: str) -> Any:
        """Side grooves put B_e = B − (B − BN)²/B in the place of B."""
        gross, material = self._thicknesses()[0], self.calibration.conventions.material
        if self._gauge_kind(gauge) == "strain":
            nominal = 1 / (gross * self._width) if self._by_force else 1
        else:
            nominal = 1 / gross if self._by_force else self._length(alpha)
        return (
            self.calibration.value(gauge, alpha)
            * nominal
            / thickness_shares(self._net_share())[1]
            * material.E
            / material.modulus
        )

    def _known_modulus(self) -> float:
        if self._modulus is None:
            raise FekcalError("the modulus E is needed, with its unit")
        return self._modulus

    def _compliance(self, alpha: Any, gauge: str) -> Any:
        return self._compliance_times_modulus(alpha, gauge) / self._known_modulus()

    def _modulus_from(self, alpha: Any, compliance: Any, gauge: str) -> Any:
        expected = self._compliance_times_modulus(alpha, gauge)
        self._require_nonzero(gauge, alpha)
        if np.any(_times(expected, compliance) <= 0):
            raise FekcalError(
                f"{gauge} is {'positive' if np.all(expected > 0) else 'negative'} here; check the compliance's sign"
            )
        return expected / compliance

    def _alpha_from_compliance(self, compliance: Any, gauge: str) -> Any:
        dimension = self._compliance_dimension(gauge)
        size = units.unit_size(dimension.si, dimension)
        name = f"the {gauge} compliance, in {dimension.si}, of"
        alpha = roots.invert(
            lambda x: self._compliance(x, gauge) / size, self.calibration.range, np.ravel(compliance) / size, name
        )
        return alpha.reshape(np.shape(compliance)) if np.ndim(compliance) else float(alpha[0])

    def _alpha_error(self, alpha: float, gauge: str) -> float:
        """The error in an alpha found from a gauge."""
        curve = self.calibration
        growth = (
            0
            if self._by_force or self._gauge_kind(gauge) == "strain"
            else self._rate * self._width / self._length(alpha)
        )
        return float(curve.error(gauge, alpha) / abs(curve.slope(gauge, alpha) + growth * curve.value(gauge, alpha)))


def _times(first: Any, second: Any) -> Any:
    try:
        return first * second
    except ValueError:
        raise FekcalError(
            f"arrays of shapes {np.shape(first)} and {np.shape(second)} do not pair up; give equally many"
        ) from None
