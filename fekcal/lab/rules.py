"""A test method's rules, and what they add up to."""

from collections.abc import Iterable
from typing import Literal, NamedTuple

from fekcal.units import Dimension

ROUNDING = 1e-12  # a value within this share of its limit is on it


class Rule(NamedTuple):
    """Its value and limits are in base units of `dimension`. A rule without its input is not checked."""

    name: str
    value: float | None
    least: float | None = None
    most: float | None = None
    dimension: Dimension | None = None
    needs: str = ""
    is_advice: bool = False  # the standard recommends it, and does not require it
    is_unconfirmed: bool = False  # its limit was not seen in the standard

    @property
    def status(self) -> Literal["pass", "fail", "not-checked"]:
        if self.value is None:
            return "not-checked"
        slack = ROUNDING * abs(self.value)
        is_high_enough = self.least is None or self.value >= self.least - slack
        is_low_enough = self.most is None or self.value <= self.most + slack
        return "pass" if is_high_enough and is_low_enough else "fail"


def is_valid(rules: Iterable[Rule]) -> bool | None:
    """None while no required rule fails and some are not checked."""
    statuses = {rule.status for rule in rules if not rule.is_advice}
    if "fail" in statuses:
        return False
    return None if "not-checked" in statuses else True
