"""A test method's rules, and what they add up to."""

from collections.abc import Iterable
from typing import Literal, NamedTuple

from fekcal.units import Dimension


class Rule(NamedTuple):
    """Its value and limits are in base units of `dimension`. A rule without its input is not checked."""

    name: str
    value: float | None
    least: float | None = None
    most: float | None = None
    dimension: Dimension | None = None
    needs: str = ""
    is_advice: bool = False  # the standard recommends it, and does not require it

    @property
    def status(self) -> Literal["pass", "fail", "not-checked"]:
        if self.value is None:
            return "not-checked"
        slack = 1e-12 * abs(self.value)
        is_inside = (self.least is None or self.value >= self.least - slack) and (
            self.most is None or self.value <= self.most + slack
        )
        return "pass" if is_inside else "fail"


def is_valid(rules: Iterable[Rule]) -> bool | None:
    """None while no required rule fails and some are not checked."""
    statuses = {rule.status for rule in rules if not rule.is_advice}
    return False if "fail" in statuses else None if "not-checked" in statuses else True
