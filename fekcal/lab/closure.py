"""The opening force of one cycle, by the compliance offset of ASTM E647-00, Appendix X2."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fekcal import units
from fekcal.curves.series import Array
from fekcal.errors import FekcalError, finite
from fekcal.units import FORCE, LENGTH, Measured


@dataclass(frozen=True)
class Opening:
    force: Any  # the smallest force of the cycle, if the crack never closes
    effective_range: Any
    segment_forces: Any
    offsets: Array  # in percent
    notes: tuple[str, ...]
    edition: str = "ASTM E647-00, Appendix X2"


def opening_force(displacement: Measured, force: Measured, *, criterion: float = 2) -> Opening:
    """From one whole cycle, starting anywhere. `criterion` is the offset in percent."""
    moves, forces = units.read("displacement", displacement, LENGTH), units.read("force", force, FORCE)
    if np.ndim(forces) != 1 or np.shape(moves) != np.shape(forces) or not 0 < finite("criterion", criterion) < 50:
        raise FekcalError(
            "the opening force needs a displacement for each force, and a criterion in percent, such as 2"
        )
    # A cycle may reach further into compression than into tension; only one with next to no tension has its sign reversed.
    forces = forces * (1 if forces.max() >= -0.1 * forces.min() else -1)
    moves, forces = (np.roll(each, -int(np.argmin(forces))) for each in (moves, forces))
    peak, low, span = int(np.argmax(forces)), forces.min(), np.ptp(forces)
    if np.abs(np.diff(np.sign(forces[np.abs(forces - low - span / 2) > span / 4] - low - span / 2))).sum() > 4:
        raise FekcalError("the record holds more than one cycle; give a single one")

    def compliance(part: slice, top: float, share: float) -> float:
        chosen = (forces[part] <= low + (top + 1e-9) * span) & (forces[part] >= low + (top - share - 1e-9) * span)
        if chosen.sum() < 4:
            raise FekcalError(
                "the cycle has too few readings; it needs one for each 2% of the force range, loading and unloading"
            )
        return float(np.polyfit(forces[part][chosen], moves[part][chosen], 1)[0])

    opened, tops = compliance(slice(peak, None), 0.98, 0.25), np.arange(1, 0.099, -0.05)
    offsets = np.array([100 * (1 - compliance(slice(peak + 1), top, 0.1) / opened) for top in tops])
    middles = low + (tops - 0.05) * span
    reached = np.flatnonzero((offsets[:-1] < criterion) & (offsets[1:] >= criterion))
    if offsets[-1] < criterion:
        found = low
    elif len(reached):
        found = float(
            np.interp(criterion, offsets[reached[-1] : reached[-1] + 2], middles[reached[-1] : reached[-1] + 2])
        )
    else:
        raise FekcalError(
            f"every segment is offset by over {criterion:g}%, so the crack never opens fully, or the record is too noisy"
        )
    notes = (
        "The crack opens above half the largest force: check that the top quarter of the cycle is straight.",
    ) * bool(found > forces.max() / 2)
    return Opening(
        units.quantity(found, FORCE),
        units.quantity(forces.max() - found, FORCE),
        units.quantity(middles, FORCE),
        offsets,
        notes,
    )
