"""What a body is made of."""

from dataclasses import dataclass
from typing import Literal

from fekcal.errors import FekcalError, finite, unknown

Plane = Literal["stress", "strain"]


@dataclass(frozen=True)
class Material:
    """An isotropic, linear elastic material in plane stress or plane strain."""

    plane: Plane = "stress"
    nu: float = 0.3
    E: float = 1.0

    def __post_init__(self) -> None:
        if self.plane not in ("stress", "strain"):
            raise unknown("plane state", self.plane, ("stress", "strain"))
        highest = 0.5 if self.plane == "stress" else 0.499
        if not -0.9 <= finite("nu", self.nu) <= highest:
            raise FekcalError(f"nu is {self.nu:g}; in plane {self.plane} it must be from -0.9 to {highest}")
        if finite("E", self.E) <= 0:
            raise FekcalError(f"E is {self.E:g}; it must be positive")

    @property
    def modulus(self) -> float:
        """E′, for which G = K²/E′ in mode I."""
        return self.E if self.plane == "stress" else self.E / (1 - self.nu**2)

    def modulus_statement(self) -> str:
        return "E′ = E" if self.plane == "stress" else "E′ = E/(1−ν²)"

    def described(self) -> dict[str, object]:
        """What a result states of its material."""
        return {"plane": self.plane, "nu": self.nu}

    def __str__(self) -> str:
        return f"plane {self.plane}, ν = {self.nu:g}"
