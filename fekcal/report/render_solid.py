"""Draw a solid's opened crack and its crack plane off screen. `fields.write_picture` runs this in its own process."""

import sys
from typing import Any

import numpy as np
import pyvista

from fekcal.report.render import COLOR_BAR, color_limit, mirror_images, save


def render(mesh_path: str, extras_path: str, target: str) -> None:
    grid = pyvista.read(mesh_path)
    extras = np.load(extras_path)
    front = extras["front"]
    reach = float(extras["reach"])  # how far past a part-through front to draw; 0 for a through crack
    mirrors = str(extras["mirrors"])
    near = grid
    if reach:
        for axis in range(3):
            near = near.clip(np.eye(3)[axis], np.eye(3)[axis] * (front[:, axis].max() + reach))
    surface = _surface(near)
    colors = {
        "scalars": "von_mises",
        "clim": (0, color_limit(surface)),
        "cmap": "viridis",
        "scalar_bar_args": COLOR_BAR,
    }
    # Only the opening is magnified for a part-through crack, whose bar stretches far more than it opens.
    moves = surface["displacement"] * ([0, 1, 0] if reach else 1)
    plane = surface.points[:, 1] < 1e-9
    size = 0.15 * reach / np.abs(moves[plane]).max() if reach else 0.04 * grid.length / np.abs(moves).max()

    plotter = pyvista.Plotter(shape=(1, 2), off_screen=True, window_size=[1500, 760], border=False)
    plotter.subplot(0, 0)
    for flip in mirror_images(mirrors):
        opened = surface.copy()
        opened.points = (surface.points + size * moves) * flip
        plotter.add_mesh(opened, ambient=0.45, diffuse=0.55, **colors)
    plotter.add_text("the opened crack, magnified, and cut at z = 0", font_size=9)
    plotter.view_vector((-1, 0.12, -0.9) if reach else (-0.55, 0.3, -1), (0, 1, 0))
    plotter.camera.zoom(0.9)

    plotter.subplot(0, 1)
    if "y" not in mirrors:
        surface = _surface(grid.clip(-extras["normal"], front[0] + 1e-6 * grid.length * extras["normal"]))
    plotter.add_mesh(surface, lighting=False, **colors)
    plotter.add_mesh(
        pyvista.lines_from_points(front - 1e-3 * near.length * extras["normal"]), color="#b3261e", line_width=3
    )
    plotter.add_text("the crack plane of the part solved, with the front in red", font_size=9)
    plotter.enable_parallel_projection()
    plotter.view_vector(-extras["normal"], (-1, 0, 0) if reach else (0, 0, 1))
    save(plotter, target)


def _surface(grid: Any) -> Any:
    return grid.extract_surface(**{"algorithm": "dataset_surface"} if pyvista.version_info >= (0, 47) else {})


if __name__ == "__main__":
    render(*sys.argv[1:])
