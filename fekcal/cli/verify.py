"""`verify`."""

from typing import Any

import click

from fekcal.cli import common, options
from fekcal.files import check_target
from fekcal.report.figures import FIGURE_SUFFIXES, save_figure


@click.command("verify")
@options.geometry
@options.model
@options.quantities
@click.option("--range", "span", metavar="LO:HI", help="Only this range of alpha.")
@options.physics
@click.option("--plot", metavar="FILE", help="Draw deviation against alpha (.png, .svg or .pdf).")
@options.output_format
def verify_command(
    name: str, settings: tuple[str, ...], span: str | None, plot: str | None, output_format: str, **rest: Any
) -> None:
    """Check a geometry's published expressions against finite elements."""
    from fekcal.checks.verification import verify
    from fekcal.report.verdicts import checks_output

    if plot:
        check_target(plot, FIGURE_SUFFIXES)
    with common.progress_bar():
        checks = verify(common.geometry(name, settings), **options.given(range=options.span("range", span), **rest))
    common.emit(checks_output(checks), output_format)
    if plot:
        from fekcal.report.deviation_plot import deviation_figure

        save_figure(deviation_figure(checks), plot)
    common.finish(all(check.converged for check in checks))
