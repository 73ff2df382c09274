"""The opening force of one cycle, by the compliance offset of ASTM E647-00, Appendix X2."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fekcal import units
from fekcal.arrays import Array
from fekcal.errors import FekcalError, finite
from fekcal.lab.rules import Rule
from fekcal.lab.signals import leaps_and_returns
from fekcal.units import FORCE, LENGTH, STRAIN, Measured

CRITERIA = 1, 2, 4  # the offsets to report, in percent


@dataclass(frozen=True)
class Opening:
    force: Any  # the smallest force of the cycle, if the crack never closes
    effective_range: Any
    segment_forces: Any
    offsets: Array  # in percent
    notes: tuple[str, ...]
    edition: str = "ASTM E647-00, Appendix X2"
    by_criterion: Mapping[int, Any] = field(default_factory=dict)  # the force at each of CRITERIA; None if never open
    checks: tuple[Rule, ...] = ()


def opening_force(
    displacement: Measured,
    force: Measured,
    *,
    criterion: float = 2,
    uncracked: tuple[Measured, Measured] | None = None,
) -> Opening:
    """From one whole cycle of displacement or strain, starting anywhere. `criterion` is the offset in percent.

    Args:
        displacement: The displacement or the strain of each reading, with its unit.
        force: The force of each reading, with its unit.
        criterion: The offset, in percent.
        uncracked: The same two signals from a cycle before there was a crack, for the check of their quality.
    """
    if not 0 < finite("criterion", criterion) < 50:
        raise FekcalError(f"criterion is {criterion:g}; it must be an offset in percent, such as 2")
    forces, middles, offsets = _offsets(displacement, force)
    found, low = _reached(middles, offsets, criterion, forces.min()), forces.min()
    if found is None:
        raise FekcalError(
            f"every segment is offset by over {criterion:g}%, so the crack never opens fully, or the record is too noisy"
        )
    notes = (
        (["The crack opens above half the largest force: check that the top quarter of the cycle is straight."])
        if found > forces.max() / 2
        else []
    )
    if np.count_nonzero(np.diff(offsets >= criterion)) > 1:
        notes.append(
            f"The offset crosses {criterion:g}% more than once, so the record is noisy; the lowest crossing is taken."
        )
    strays = np.size(units.read("force", force, FORCE)) - len(forces)
    if strays:
        notes.append(f"Readings in spikes or dropouts were left out: {strays}.")
    blank = None if uncracked is None else _offsets(*uncracked)[2]
    needs = "a cycle of the uncracked specimen"
    checks = (
        Rule(
            "readings: force between them, of the range",
            float(np.abs(np.diff(forces)).max() / np.ptp(forces)),
            most=0.02,
            is_advice=True,
        ),
        Rule("quality: mean offset in percent", None if blank is None else float(blank.mean()), -1, 1, needs=needs),
        Rule(
            "quality: deviation of the offsets",
            None if blank is None else float(blank.std(ddof=1)),
            most=2,
            needs=needs,
        ),
    )
    each = {level: _reached(middles, offsets, level, low) for level in CRITERIA}
    return Opening(
        units.quantity(found, FORCE),
        units.quantity(forces.max() - found, FORCE),
        units.quantity(middles, FORCE),
        offsets,
        tuple(notes),
        by_criterion={level: None if at is None else units.quantity(at, FORCE) for level, at in each.items()},
        checks=checks,
    )


def _offsets(signal: Measured, force: Measured) -> tuple[Array, Array, Array]:
    """The cycle's forces from its lowest; and each loading segment's mean force and offset, from the top down."""
    moves, forces = _signal(signal), units.read("force", force, FORCE)
    if np.ndim(forces) != 1 or np.shape(moves) != np.shape(forces):
        raise FekcalError("the opening force needs a displacement or a strain for each force")
    is_sound = (
        ~(leaps_and_returns(moves) | leaps_and_returns(forces)) if len(forces) > 8 else np.ones(len(forces), bool)
    )
    moves, forces = moves[is_sound], forces[is_sound]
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
    if not np.ptp(moves):
        raise FekcalError("the displacement or strain does not change; check its column")
    offsets = np.array([100 * (1 - compliance(slice(peak + 1), top, 0.1) / opened) for top in tops])
    return forces, low + (tops - 0.05) * span, offsets


def _signal(given: Measured) -> Any:
    try:
        return units.read("displacement", given, LENGTH)
    except FekcalError as error:
        try:
            return units.read("strain", given, STRAIN)
        except FekcalError:
            raise error from None


def _reached(middles: Array, offsets: Array, criterion: float, low: float) -> float | None:
    """The lowest force at which the offset comes down to the criterion."""
    if offsets[-1] < criterion:
        return float(low)
    for n in np.flatnonzero((offsets[:-1] < criterion) & (offsets[1:] >= criterion))[-1:]:
        return float(np.interp(criterion, offsets[n : n + 2], middles[n : n + 2]))
    return None
