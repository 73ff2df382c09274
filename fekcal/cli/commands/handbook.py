"""The command `handbook`."""

import click

from fekcal.cli import options


@click.command("handbook")
@click.argument("calibrations", nargs=-1, metavar="[CALIBRATION.json]...")
@click.option("-o", "--output", "folder", required=True, metavar="DIR", help="A new folder, or an earlier handbook's.")
@click.option("--only", metavar="NAME,…", multiple=True, help="Only these of the catalog's geometries, or none.")
@options.workers
@options.no_progress
def handbook_command(calibrations: tuple[str, ...], folder: str, only: tuple[str, ...]) -> None:
    """Write the library as a site that works from disk: a gallery, a calculator for each geometry, and the audit.

    Each saved calibration gets a page too.

    Example: fekcal handbook -o handbook ours/*.json
    """
    from fekcal.handbook.site import write_handbook
    from fekcal.solving import execution, progress
    from fekcal.solving.pool import stop_workers

    names = [name.strip() for item in only for name in item.split(",") if name != "none"] if only else None
    try:
        with progress.stage("pages"):
            first_page = write_handbook(folder, calibrations, geometries=names, workers=execution.current().workers)
    finally:
        stop_workers()
    click.echo(f"Open {first_page}")
