"""Refine a triangulation: everywhere by quartering, and in geometric layers round a point."""

from collections.abc import Container, Mapping

from fekcal.mesh.triangulation import Triangle, Triangulation

CORNER_RATIO = 0.3
TIP_RATIO = 0.5  # gentler, since the layers round a tip hold most of the error


def quartered(mesh: Triangulation) -> Triangulation:
    """Each triangle cut in four."""
    finer = mesh.copy()
    middles: dict[frozenset[int], int] = {}

    def middle(start: int, end: int) -> int:
        key = frozenset((start, end))
        if key not in middles:
            middles[key] = finer.cut(start, end, 0.5)
            for depths in finer.depths.values():
                if start in depths or end in depths:
                    depths[middles[key]] = (depths.get(start, 0) + depths.get(end, 0)) / 2
        return middles[key]

    finer.triangles = []
    for a, b, c in mesh.triangles:
        ab, bc, ca = middle(a, b), middle(b, c), middle(c, a)
        finer.triangles += [(a, ab, ca), (ab, b, bc), (ca, bc, c), (ab, bc, ca)]
    return finer


def graded(mesh: Triangulation, layers: Mapping[int, int], tips: Container[int]) -> Triangulation:
    """The mesh with this many layers round each point."""
    mesh = mesh.copy()
    for center, count in layers.items():
        if not count:
            continue
        fan = [_starting_at(triangle, center) for triangle in mesh.triangles if center in triangle]
        mesh.triangles = [triangle for triangle in mesh.triangles if center not in triangle]
        mesh.depths[center] = {center: count + 1}
        for depth in range(1, count + 1):
            spokes = sorted({point for triangle in fan for point in triangle[1:]})
            inner = {point: mesh.cut(center, point, TIP_RATIO if center in tips else CORNER_RATIO) for point in spokes}
            for _, a, b in fan:
                mesh.triangles += _halved_trapezoid(mesh, inner[a], a, b, inner[b])
            fan = [(center, inner[a], inner[b]) for _, a, b in fan]
            mesh.depths[center] |= dict.fromkeys(inner.values(), depth)
        mesh.triangles += fan
    return mesh


def _starting_at(triangle: Triangle, point: int) -> Triangle:
    a, b, c = triangle
    return (a, b, c) if a == point else (b, c, a) if b == point else (c, a, b)


def _halved_trapezoid(mesh: Triangulation, a: int, b: int, c: int, d: int) -> list[Triangle]:
    """The split whose smallest angle is larger, or the first of two that are equal."""
    choices = [(a, b, c), (a, c, d)], [(a, b, d), (b, c, d)]
    first, second = (min(mesh.smallest_angle(triangle) for triangle in choice) for choice in choices)
    return choices[second > first + 1e-6]
