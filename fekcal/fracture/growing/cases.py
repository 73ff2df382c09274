"""The load cases that are known before anything is solved."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from fekcal.arrays import Array
from fekcal.fracture.faces import FIRST_MOMENT, STRESS
from fekcal.model.plane_body import Gauge, PlaneBody
from fekcal.model.quantities import MOMENTS


class Cases(NamedTuple):
    """First the loading; then the dual load of each gauge; then any pressures of the weight function."""

    gauges: tuple[str, ...]
    has_moments: bool

    @classmethod
    def of(cls, body: PlaneBody, wanted: Collection[str]) -> "Cases":
        return cls(tuple(gauge.name for gauge in body.gauges if gauge.name in wanted), MOMENTS[0] in wanted)

    @property
    def first_moment(self) -> int:
        return 1 + len(self.gauges)

    @property
    def total(self) -> int:
        return self.first_moment + (len(MOMENTS) if self.has_moments else 0)

    def gauges_of(self, body: PlaneBody) -> Sequence[Gauge]:
        return [gauge for gauge in body.gauges if gauge.name in self.gauges]

    def of_faces(self, body: PlaneBody, forces: Array) -> Array:
        """(..., case): what the forces of `Faces` add to each."""
        found = np.zeros((*forces.shape[:-1], self.total))
        found[..., 0] = forces[..., STRESS]
        for case, gauge in enumerate(self.gauges_of(body), 1):
            if gauge.kind == "work":
                found[..., case] = body.copies * forces[..., STRESS]
        found[..., self.first_moment :] = forces[..., FIRST_MOMENT:]
        return found
