"""Refine until the wanted quantities meet a tolerance."""

import logging
import math
from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np

from fekcal.fem.laws import region_materials
from fekcal.fem.space import FoldedElement
from fekcal.fracture.analysis import Analysis, analyse
from fekcal.fracture.tips import Key
from fekcal.linalg.threads import one_thread
from fekcal.mesh.boundary import SECTORS
from fekcal.mesh.refinement import DEEP_SPAN, graded, quartered
from fekcal.mesh.singularities import first_layers
from fekcal.mesh.tagged import tagged
from fekcal.mesh.triangulation import Triangulation, triangulate
from fekcal.model.material import Material
from fekcal.model.plane_body import PlaneBody
from fekcal.model.quantities import NaturalSizes, quantity

LOWEST_USEFUL_ORDER, HIGHEST_ORDER = 5, 11
MOST_PASSES = 8
MOST_LAYERS = 24
MOST_MATRIX_ENTRIES = 4e7  # over all element matrices; about 2 GB at the peak
logger = logging.getLogger(__name__)


def scales(body: PlaneBody, analysis: Analysis) -> dict[Key, float]:
    """What the tolerance on each reported value is relative to."""
    values = analysis.values
    at_tips = {tip.name: {key.name: values[key] for key in values if key[1:] == (tip.name, "")} for tip in body.tips}
    lines = (np.linspace(body.curve(n).start, body.curve(n).end, 33) for load in body.face_loads for n in load.edges)
    loads = (load for load in body.face_loads for _ in load.edges)
    pressure = max((float(np.abs(load.stress(line)).max()) for load, line in zip(loads, lines)), default=0.0)
    at_tips = {name: tip | {"pressure": pressure} for name, tip in at_tips.items()}
    modulus = analysis.medium.material.modulus
    sizes = {name: NaturalSizes.at(tip, body.crack_length, modulus) for name, tip in at_tips.items()}
    strongest = sizes[max(at_tips, key=lambda name: at_tips[name].get("G", 0))]  # which the gauges go by
    return {
        key: quantity(body, key.name).tolerance_scale(value, sizes.get(key.tip, strongest))
        for key, value in values.items()
    }


def excess(body: PlaneBody, analysis: Analysis, wanted: Collection[str], tolerance: float) -> dict[Key, float]:
    """Each wanted value's error over the error that the tolerance allows it."""
    sizes = scales(body, analysis)
    keys = (key for key in analysis.values if key.name in wanted and not key.method)
    return {key: analysis.errors[key] / max(tolerance * sizes[key], 1e-300) for key in keys}


def converge(
    body: PlaneBody, material: Material, wanted: Collection[str], tolerance: float, order: int | None
) -> Analysis:
    """The first analysis that meets the tolerance, or failing that the best."""
    with one_thread():
        # Fibres make the field vary sharply with direction, so the tip gets narrower sectors.
        is_fibrous = any(each.orthotropy for each in region_materials(body, material))
        coarse = triangulate(body, SECTORS * (2 if is_fibrous else 1))
        if order is None:
            return _raise_order(body, coarse, material, wanted, tolerance)
        return _refine_mesh(body, coarse, material, wanted, tolerance, order)


def _fits(triangles: int, order: int) -> bool:
    return triangles * ((order + 1) * (order + 2)) ** 2 <= MOST_MATRIX_ENTRIES


def _raise_order(
    body: PlaneBody, coarse: Triangulation, material: Material, wanted: Collection[str], tolerance: float
) -> Analysis:
    layers, tips = first_layers(body, tolerance), {tip.point for tip in body.tips}
    order = min(math.ceil(1.8 - math.log10(tolerance)), HIGHEST_ORDER)
    best: tuple[float, Analysis] | None = None
    tried = None
    for attempt in range(MOST_PASSES):
        mesh = graded(coarse, layers, tips, DEEP_SPAN)
        if best and not _fits(len(mesh.triangles), LOWEST_USEFUL_ORDER):
            break
        while order > 2 and not _fits(len(mesh.triangles), order):
            order -= 1
        if (order, len(mesh.triangles)) == tried:
            break  # at the limit of size, the same solve would only be repeated
        tried = order, len(mesh.triangles)
        try:
            analysis = analyse(body, tagged(body, mesh), material, order, wanted)
        except FoldedElement:
            if attempt >= 3 and not best:
                raise
            coarse = quartered(coarse)
            continue
        over = excess(body, analysis, wanted, tolerance)
        logger.info(
            "order %d on %d triangles: the worst error is %.2g of the tolerance",
            order,
            len(mesh.triangles),
            max(over.values()),
        )
        if not best or max(over.values()) < best[0]:
            best = max(over.values()), analysis
        if best[0] <= 1:
            break
        more_layers, more_orders = _remedy(body, analysis, over)
        if not more_orders and not any(more_layers.values()):
            break  # what is left is rounding
        layers = {point: min(count + more_layers[point], MOST_LAYERS) for point, count in layers.items()}
        if order + more_orders > HIGHEST_ORDER:
            coarse, order = quartered(coarse), max(order - 1, LOWEST_USEFUL_ORDER)
        else:
            order += more_orders
    assert best
    return best[1]


def _remedy(body: PlaneBody, analysis: Analysis, over: Mapping[Key, float]) -> tuple[dict[int, int], int]:
    """More layers where the error sits at a corner or a tip, and a higher order for the rest."""
    shares = np.array([analysis.shares[key] * over[key] / analysis.errors[key] for key in over if over[key] > 1])
    layers, elsewhere = {}, np.ones(shares.shape[1], dtype=bool)
    for point in range(len(body.points)):
        elements = analysis.space.mesh.touching(point)[0]
        share = shares[:, elements].sum(axis=1).max()
        # A layer gains about a factor of 2 at a tip, and of 4 or more elsewhere.
        gain = 2 if any(tip.point == point for tip in body.tips) else 4
        layers[point] = min(math.ceil(math.log(share / 0.1, gain)), 6) if share > 0.15 else 0
        elsewhere[elements] &= not layers[point]
    rest = shares[:, elsewhere].sum(axis=1).max()
    return layers, min(math.ceil(math.log(rest / 0.6, 7)), 3) if rest > 0.6 else 0


def _refine_mesh(
    body: PlaneBody, coarse: Triangulation, material: Material, wanted: Collection[str], tolerance: float, order: int
) -> Analysis:
    """A fixed order on ever finer meshes. Its error is its distance from a much more exact solve."""
    exact = _raise_order(body, coarse, material, wanted, tolerance / 30)
    layers = {point: round(max(depths.values())) - 1 for point, depths in exact.space.mesh.layers.items()}
    layers |= {r.point: layers[r.point] + 2 for gauge in body.gauges for r in gauge.readings if any(r.gradient)}
    mesh, analysis = graded(coarse, layers, {tip.point for tip in body.tips}), None
    while True:
        try:
            found = analyse(body, tagged(body, mesh), material, order, wanted)
        except FoldedElement:
            if not _fits(40 * len(mesh.triangles), order):
                raise
        else:
            errors = {key: abs(value - exact.values[key]) + exact.errors[key] for key, value in found.values.items()}
            analysis = replace(found, errors=errors)
            # Low orders fill in far more when factorized, so they get a smaller share of the limit.
            if max(excess(body, analysis, wanted, tolerance).values()) <= 1 or not _fits(
                16 * len(mesh.triangles), order
            ):
                return analysis
        mesh = quartered(mesh)
