"""One verdict from the checks of a formula at several shapes, or at several places on a front."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fekcal.checks.comparison import Check

FAITHFUL = "It is a faithful copy"
SPECIAL = {"aspect": (1,), "angle": (0, 45, 90, 135, 180)}  # at which different slips give the same values


class Trial(NamedTuple):
    case: dict[str, float]
    check: Check

    def badness(self) -> tuple[bool, float]:
        return self.check.verdict == "exceeds", np.nan_to_num(abs(self.check.worst), nan=np.inf)

    @property
    def is_special(self) -> bool:
        return any(value in SPECIAL.get(name, ()) for name, value in self.case.items())


def worst_of(trials: Sequence[Trial], diagnosed: Callable[[dict[str, float]], Check] | None) -> Check:
    """The worst check. It is a copy only if every case is, and its slip is sought where that shows most clearly."""
    case, worst = max(trials, key=Trial.badness)
    differing = [each for each in trials if not each.check.matches]
    if differing and worst.matches:
        worst = replace(worst, matches=None, notes=tuple(note for note in worst.notes if not note.startswith(FAITHFUL)))
    if diagnosed and differing:
        telling = max(differing, key=lambda each: (bool(each.check.resembles) and not each.is_special, each.badness()))
        worst = replace(worst, diagnosis=diagnosed(telling.case).diagnosis)
    if len(trials) > 1:
        failing = sum(trial.check.verdict == "exceeds" for trial in trials)
        where = ", ".join(f"{name} {value:g}" for name, value in case.items())
        note = f"For {worst.id}, the worst of {len(trials)} cases is {where}"
        worst = replace(
            worst, notes=(*worst.notes, note + ("." if worst.claimed is None else f"; {failing} exceed the claim."))
        )
    return worst
