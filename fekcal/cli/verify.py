"""`verify`."""

import sys
from dataclasses import asdict
from typing import Any

import click

from fekcal.cli import common, options
from fekcal.cli.request import Request
from fekcal.errors import FekcalError
from fekcal.files import check_target, read_bytes
from fekcal.report.figures import FIGURE_SUFFIXES, save_figure


@click.command("verify")
@click.argument("name", metavar="[GEOMETRY]", required=False)
@click.option("--expr", metavar="TEXT", help="Your expression, in Python, Excel, MATLAB or Fortran; or @FILE.")
@click.option("--table", metavar="FILE", help="Your table of a/W, any parameters, and values: CSV, TSV or xlsx.")
@click.option("--quantity", metavar="NAME", multiple=True, help="What it gives.  [default: KI; cmod for an inverse]")
@options.alpha_range
@click.option("--accuracy", metavar="ERROR", help="The claim, such as 0.5%.  [default: its source's, or 1%]")
@click.option("--against", metavar="ID", help="Compare with this published expression, not with finite elements.")
@click.option(
    "--normalization", metavar="FORM", multiple=True, help="Such as 'K/(s*sqrt(pi*a))' or '2a/W'; repeatable."
)
@options.inverse
@click.option("--var", metavar="NAME=MEANING", multiple=True, help="Bind a cell or symbol, as in B6=span; repeatable.")
@click.option("--let", metavar="NAME=EXPR", multiple=True, help="Define an intermediate; repeatable.")
@options.vary
@click.option("--idealization", is_flag=True, help="Try other pin contacts, notches and lengths; a report always does.")
@options.model
@options.width
@options.tip
@options.source
@options.physics
@options.reading
@click.option("--plot", metavar="FILE", help="Draw deviation against alpha (.png, .svg or .pdf).")
@options.report
@options.output_format
def verify_command(
    name: str | None, span: str | None, expr: str | None, plot: str | None, output_format: str, **flags: Any
) -> None:
    """Check a geometry's published expressions, or your own, against finite elements.

    With no geometry, audit the whole catalog. Exits 1 if your own expression or table fails.

    Example: fekcal verify edge-crack --expr '1.12-0.23*a+10.16*a^2-21.7*a^3+30.4*a^4'
    """
    from fekcal.checks.verification import verify
    from fekcal.records.cells import decoded
    from fekcal.report.verdicts import checks_output

    if plot:
        check_target(plot, FIGURE_SUFFIXES)
    if name is None and (flags["settings"] or flags["solid"]):
        raise FekcalError("--set and --solid need a geometry; name one")
    filing, reading, request = common.filing(flags), asdict(common.reading(flags)), Request(name or "ct", flags)
    if expr and expr.startswith("@") and not expr.startswith("@("):
        expr = decoded(read_bytes(expr[1:], 100_000)).replace("\r\n", "\n").replace("\r", "\n")
    flags |= {key: options.assignments(f"--{key}", flags[key]) for key in ("var", "let")}
    flags |= {"vary": request.varied(flags["vary"]), "accuracy": options.fraction("accuracy", flags["accuracy"])}
    if "aspect" in request.typed and not flags["vary"] and expr is None and flags["table"] is None:
        flags["vary"] = {"aspect": [request.given.parameters["aspect"]]}  # even if that is the default
    flags["idealization"] |= bool(filing and name)
    wanted = options.given(range=request.span(span), tol=request.tol, source=request.source, reading=reading, **flags)
    with common.progress_bar():
        checks = verify(request.given if name else None, expr, **wanted, **request.physics)
    common.emit(checks_output(checks), output_format)
    if plot:
        from fekcal.report.deviation_plot import deviation_figure

        save_figure(deviation_figure(checks), plot)
    if filing:
        from fekcal.report.evidence import verification_report

        verification_report(filing, checks)
    if any(check.verdict == "exceeds" and not check.is_published for check in checks):
        sys.exit(1)
