"""`list` and `show`."""

import click

from fekcal.catalog.summaries import summaries
from fekcal.cli import common, options
from fekcal.files import check_target
from fekcal.report import text
from fekcal.report.figures import FIGURE_SUFFIXES, save_figure
from fekcal.report.output import Output


@click.command("list")
@options.output_format
def list_geometries(output_format: str) -> None:
    """List the catalog's geometries."""
    found = summaries()
    lines = [(s.name, "{:g}–{:g}".format(*s.range) if s.range else "", ", ".join(s.loadings), s.title) for s in found]
    header = "name", "alpha", "loadings", "description"
    document = {"geometries": [summary._asdict() for summary in found]}
    common.emit(Output(text.table(header, lines), [dict(zip(header, line)) for line in lines], document), output_format)


@click.command("show")
@options.geometry
@options.model
@click.option("--alpha", type=float, metavar="A", help="The crack length to draw.")
@click.option("--plot", metavar="FILE", help="Write the dimensioned drawing (.png, .svg or .pdf).")
@options.output_format
def show(
    name: str, loading: str | None, settings: tuple[str, ...], alpha: float | None, plot: str | None, output_format: str
) -> None:
    """Show a geometry: its drawing, parameters, loadings, gauges and published expressions."""
    from fekcal.model.drawing import draw
    from fekcal.report.description import geometry_output

    if plot:
        check_target(plot, FIGURE_SUFFIXES)
    geometry = common.geometry(name, settings)
    drawing = draw(geometry, alpha, loading)
    common.emit(geometry_output(geometry, loading, drawing), output_format)
    if plot:
        from fekcal.report.drawing_plot import drawing_figure

        title = f"{geometry.name}, loading {loading or geometry.loadings[0]}, alpha = {drawing.alpha:g}"
        save_figure(drawing_figure(drawing, title, text.settings(geometry.parameters)), plot)
