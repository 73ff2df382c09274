"""Every quantity, with its error, at many crack lengths of one outline."""

from collections.abc import Callable, Collection, Iterator, Sequence
from functools import partial
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from fekcal.arrays import Array, Indices
from fekcal.fem.estimate import ROUNDING
from fekcal.fracture.analysis import MOMENT_QUADRATURE
from fekcal.fracture.domains import QUADRATURE_MARGIN
from fekcal.fracture.faces import do_overlap
from fekcal.fracture.findings import Findings
from fekcal.fracture.growing.band import Band
from fekcal.fracture.growing.cases import Cases
from fekcal.fracture.growing.part import Shares
from fekcal.fracture.growing.rosette import Place, Placed, Resolution, Rosette
from fekcal.fracture.growing.surround import Surround
from fekcal.fracture.measures import Key, Measure
from fekcal.linalg.dense import Block
from fekcal.mesh.strips import Strip
from fekcal.mesh.tagged import TaggedMesh
from fekcal.model.material import Material
from fekcal.model.plane_body import PlaneBody
from fekcal.model.quantities import MOMENTS

MOST_FIELDS = 400  # of all cases of the lengths that are solved together: enough for BLAS, and little memory
CASES_AT_A_TIP = 8
# Of the change by which a step of iterative refinement corrects a value. No further step is taken to check it.
ROUNDING_MARGIN = 1.0


class Layout(NamedTuple):
    """Where the cracks run, and what lies round them."""

    strips: Sequence[Strip]
    body: PlaneBody  # with its cracks grown through the strips
    mesh: TaggedMesh  # of its surround


def analyse_lengths(
    bodies: Sequence[PlaneBody], layout: Layout, material: Material, resolution: Resolution, wanted: Collection[str]
) -> Iterator[Findings]:
    """In the order of the bodies, which should be that of their lengths."""
    cases = Cases.of(bodies[0], wanted)
    surround = Surround(layout.body, layout.mesh, material, resolution.order, cases)
    at_once = 1 if layout.body.is_axisymmetric else MOST_FIELDS // (cases.total + CASES_AT_A_TIP * len(layout.strips))
    rosettes: list[Rosette] = []
    for numbers in np.array_split(np.arange(len(bodies)), -(-len(bodies) // max(at_once, 1))):
        some = [bodies[number] for number in numbers]
        band = Band(surround, layout.strips, some, resolution.sectors)
        places = [list(map(Place, some, radii)) for radii in band.patches.radii.T.tolist()]
        if not rosettes or layout.body.is_axisymmetric:
            rosettes = [Rosette(strip, at[0], material, resolution) for strip, at in zip(layout.strips, places)]
        yield from _Solve(some, cases, surround, band, list(map(Placed, rosettes, places, [cases] * len(places))))


class _Solve:
    """Of a few lengths together. Their cases are the known ones, and then the dual of each measure at each tip."""

    def __init__(
        self, bodies: Sequence[PlaneBody], cases: Cases, surround: Surround, band: Band, tips: Sequence[Placed]
    ) -> None:
        self._bodies, self._cases, self._surround, self._band, self._tips = bodies, cases, surround, band, tips
        numbers = range(len(bodies))
        self._joint = slice(len(surround.structure.stiffness))
        self._rims = [np.array([band.rim_equations(n, k, tip.rosette) for n in numbers]) for k, tip in enumerate(tips)]
        self._insides = [band.inside(number, self._rosette_blocks(number)) for number in numbers]
        self._band_loads = [band.loads(number, cases) for number in numbers]
        self._surround_loads = surround.loads(bodies)

        known = self._known_cases()
        self._measures = [tip.measure(self._at_rim(known, k)) for k, tip in enumerate(tips)]
        self._duals = [slice(*ends) for ends in pairwise(accumulate((len(m[0]) for m in self._measures), initial=0))]
        self._solved = np.concatenate([known, self._dual_cases()], axis=2)
        for number, solved in enumerate(self._solved):
            band.outside(number).backward(solved)
        self._solved[:, -1] = 0

    def _rosette_blocks(self, number: int) -> list[Block]:
        stiffnesses = (tip.rosette.structure.stiffness for tip in self._tips)
        return [Block(rims[number, None], stiffness[None]) for rims, stiffness in zip(self._rims, stiffnesses)]

    def _at_rim(self, solved: Array, tip: int) -> Array:
        """(equation of the rosette, body, case)."""
        return solved[np.arange(len(solved)), self._rims[tip].T]

    def _known_cases(self) -> Array:
        """(body, equation, case): solved within the patches, and half solved outside them."""
        found = np.array([loads.forces for loads in self._band_loads])
        found[:, self._joint] += self._surround_loads.reduced.at_joint.reshape(-1, *found.shape[::2]).swapaxes(0, 1)
        for number, (loads, inside) in enumerate(zip(found, self._insides)):
            for rims, tip in zip(self._rims, self._tips):
                loads[rims[number]] += tip.loads_at_rim[:, number]
            self._band.outside(number).forward(loads)
            inside.forward(loads)
            inside.backward(loads)
        return found

    def _dual_cases(self) -> Array:
        """The same for loads on the rosettes alone."""
        found = np.zeros((len(self._bodies), self._band.count + 1, self._duals[-1].stop))
        if found.size:
            for number, (loads, inside) in enumerate(zip(found, self._insides)):
                for rims, tip, cases in zip(self._rims, self._tips, self._duals):
                    loads[rims[number], cases] = tip.loads_at_rim[:, number]
                inside.forward(loads)
                inside.backward(loads)
        return found

    def __iter__(self) -> Iterator[Findings]:
        known, surround, loads = self._cases.total, self._surround, self._surround_loads
        at_joint = self._solved[:, self._joint].swapaxes(0, 1)
        fields = [surround.structure.recover(at_joint[..., :known].reshape(len(at_joint), -1), loads.reduced)]
        if at_joint.shape[-1] > known:
            fields.append(surround.structure.recover(at_joint[..., known:].reshape(len(at_joint), -1)))
        fields = [each.reshape(*each.shape[:2], len(self._bodies), -1) for each in fields]
        if loads.imposed is not None:
            fields[0][..., 0] += loads.imposed
        parts = [
            surround.shares(fields, loads.forces[..., 0], loads.doubts),
            self._band.shares(self._solved, self._band_loads),
            *(
                tip.shares(self._at_rim(self._solved[..., known:], number), self._duals[number])
                for number, tip in enumerate(self._tips)
            ),
        ]
        shares = Shares(
            np.concatenate([part.norms for part in parts], axis=-1),
            np.sum([part.residual_work for part in parts], axis=0),
            np.sum([part.doubt_work for part in parts], axis=0),
            np.concatenate([part.jumps for part in parts], axis=-1),
        )
        firsts = list(accumulate(part.norms.shape[-1] for part in parts))[1:]
        at_tips = {
            tip.rosette.strip.tip.point: first + tip.rosette.space.mesh.touching(0)[0]
            for tip, first in zip(self._tips, firsts)
        }
        elements_at = partial(_elements_at, surround.space.mesh, at_tips)
        readings, sizes = self._gauge_readings(fields[0])
        for number in range(len(self._bodies)):
            yield self._findings(number, shares, readings[number], sizes[number], elements_at)

    def _gauge_readings(self, in_surround: Array) -> tuple[Array, Array]:
        """(body, gauge): each one's weights times the solution; and that sum without its signs."""
        gauges = slice(1, self._cases.first_moment)
        weights = self._surround_loads.forces[..., gauges]
        readings = np.einsum("nkbg,nkb->bg", weights, in_surround[..., 0])
        sizes = np.einsum("nkbg,nkb->bg", np.abs(weights), np.abs(in_surround[..., 0]))
        if any(body.face_loads for body in self._bodies):  # their work is a gauge's too
            in_band = np.array([loads.forces[:, gauges] for loads in self._band_loads])
            readings += np.einsum("beg,be->bg", in_band, self._solved[..., 0])
            for tip in self._tips:
                readings += np.einsum("nkbg,nkb->bg", tip.forces[..., gauges], tip.fields[..., 0])
        return readings, sizes

    def _findings(
        self, number: int, shares: Shares, readings: Array, sizes: Array, elements_at: Callable[[int], Indices]
    ) -> Findings:
        body, cases, norms = self._bodies[number], self._cases, shares.norms[number]
        measures: dict[Key, Measure] = {}
        for at_tip in self._measures:
            measures |= at_tip[number]
        keys = [*measures, *map(Key, cases.gauges)]
        duals = [*range(cases.total, len(norms)), *range(1, cases.first_moment)]
        changes = shares.residual_work[number, duals]
        found = np.array([*(each.value for each in measures.values()), *readings]) + changes
        by_element = norms[0] * norms[duals]
        bounds = by_element.sum(axis=1) + ROUNDING_MARGIN * np.abs(changes)
        bounds += QUADRATURE_MARGIN * np.abs(shares.doubt_work[number, duals])
        biases = []
        for tip, at_tip in zip(self._tips, self._measures):
            moves = np.abs(tip.fields[:, :, number, 0])
            biases += [each.bias + ROUNDING * np.vdot(np.abs(each.weights), moves) for each in at_tip[number].values()]
        bounds += np.array([*biases, *ROUNDING * sizes])
        values, errors = dict(zip(keys, found.tolist())), dict(zip(keys, bounds.tolist()))
        by_key = dict(zip(keys, by_element))
        if cases.has_moments:
            KI, tip, moments = Key("KI", body.tips[0].name), self._tips[0], slice(cases.first_moment, cases.total)
            through_field = np.tensordot(measures[KI].weights, tip.fields[:, :, number, moments], 2)
            dual = duals[keys.index(KI)]
            for name, moment, own in zip(MOMENTS, through_field + tip.moments_by_faces(number), norms[moments]):
                key = KI._replace(name=name)
                values[key], by_key[key] = float(moment), norms[dual] * own
                rounding = ROUNDING_MARGIN * abs(shares.residual_work[number, dual])
                errors[key] = float(by_key[key].sum() + rounding) + MOMENT_QUADRATURE * abs(values[KI])
        medium = self._surround.medium
        return Findings(
            body=body,
            modulus=medium.material.modulus,
            values=values,
            errors=errors,
            shares=by_key,
            elements_at=elements_at,
            laws_at_tips={tip.rosette.strip.tip.name: tip.rosette.medium.law_at(0) for tip in self._tips},
            do_faces_overlap=body.physics == "elastic" and do_overlap(shares.jumps[number]),
            order=medium.space.element.order,
            unknowns=medium.components * (medium.space.size + sum(tip.rosette.space.size for tip in self._tips))
            + self._band.unknowns,
        )


def _elements_at(surround: TaggedMesh, at_tips: dict[int, Indices], point: int) -> Indices:
    """In the order of the shares."""
    return at_tips[point] if point in at_tips else surround.touching(point)[0]
