"""`verify`."""

from typing import Any

import click

from fekcal.cli import common, options
from fekcal.cli.request import Request
from fekcal.files import check_target
from fekcal.report.figures import FIGURE_SUFFIXES, save_figure


@click.command("verify")
@options.geometry
@options.model
@options.quantities
@options.alpha_range
@options.width
@options.source
@options.physics
@click.option("--plot", metavar="FILE", help="Draw deviation against alpha (.png, .svg or .pdf).")
@options.output_format
def verify_command(name: str, span: str | None, plot: str | None, output_format: str, **flags: Any) -> None:
    """Check a geometry's published expressions against finite elements."""
    from fekcal.checks.verification import verify
    from fekcal.report.verdicts import checks_output

    if plot:
        check_target(plot, FIGURE_SUFFIXES)
    request = Request(name, flags)
    wanted = options.given(range=request.span(span), tol=request.tol, source=request.source, **flags)
    with common.progress_bar():
        checks = verify(request.given, **wanted, **request.physics)
    common.emit(checks_output(checks), output_format)
    if plot:
        from fekcal.report.deviation_plot import deviation_figure

        save_figure(deviation_figure(checks), plot)
    common.finish(all(check.converged for check in checks))
