"""`write_handbook`: the whole site."""

import os
import shutil
from collections.abc import Iterable
from itertools import chain, count
from pathlib import Path

from fekcal.catalog.folders import folders
from fekcal.checks.report import HEADER
from fekcal.errors import FekcalError, unknown
from fekcal.files import PathLike
from fekcal.handbook.entries import catalog_entry, saved_entry, slug_of
from fekcal.handbook.folder import filling
from fekcal.handbook.geometry_page import GalleryCard, write_geometry
from fekcal.handbook.rendering import STATIC, write_html
from fekcal.notes import unheard
from fekcal.solving import execution, progress
from fekcal.solving.running import pool_of
from fekcal.solving.worker_count import workers_of_size

MOST_CALIBRATIONS = 1000
PAGE_BYTES = 3e8  # an allowance for writing one page, with its solves and pictures


def write_handbook(
    folder: PathLike,
    calibrations: Iterable[PathLike] = (),
    *,
    geometries: Iterable[str] | None = None,
    workers: int | None = None,
) -> Path:
    """Write the library as a static site that works from disk, and return the path of its first page.

    Args:
        folder: One that is new or empty, or that holds an earlier handbook.
        calibrations: The paths of saved calibrations, which each get a page too.
        geometries: Only these of the catalog; by default all.
        workers: Share the pages among this many processes; by default one for each free core.
    """
    names = list(folders()) if geometries is None else _listed(geometries)
    for name in names:
        if name not in folders():
            raise unknown("catalog geometry", name, folders())
    saved = _named_files(calibrations)
    if not names and not saved:
        raise FekcalError("the handbook would be empty; give a geometry or a saved calibration")
    with (
        execution.using(execution.FREE_CORES if workers is None else workers),
        filling(folder, saved.values()) as site,
    ):
        (site / "geometries").mkdir()
        jobs = [*saved.items(), *((name, None) for name in names)]
        cards = _cards(jobs, site / "geometries")
        shutil.copytree(STATIC, site / "static", ignore=shutil.ignore_patterns("*.ts", "*.json"))
        loadings = sorted({loading for card in cards for loading in card.loadings})
        write_html(site / "index.html", "gallery.html", root="", title="Geometries", cards=cards, loadings=loadings)
        write_html(site / "audit.html", "audit.html", root="", title="The audit", cards=cards, header=HEADER)
    return Path(folder) / "index.html"


def _listed(names: Iterable[PathLike]) -> list[str]:
    """One name or several, as a list with no repeats."""
    return list(dict.fromkeys(map(str, [names] if isinstance(names, str | os.PathLike) else names)))


def _named_files(paths: Iterable[PathLike]) -> dict[str, Path]:
    """The saved calibrations, each by a slug of its own. A damaged one is refused here, before the long work."""
    listed, named = _listed(paths), dict[str, Path]()
    if len(listed) > MOST_CALIBRATIONS:
        raise FekcalError(f"{len(listed)} calibrations are over the limit of {MOST_CALIBRATIONS}; write several sites")
    for path in map(Path, listed):
        stem = f"own-{slug_of(path.stem).replace('.', '-')}".rstrip("-")
        slugs = chain([stem], (f"{stem}-{n}" for n in count(2)))
        slug = next(slug for slug in slugs if slug not in named)
        saved_entry(path, slug)
        named[slug] = path.resolve()
    return named


def _cards(jobs: list[tuple[str, Path | None]], folder: Path) -> list[GalleryCard]:
    """Write a page for each slug and any saved file, on several processes if there are enough."""
    workers = min(workers_of_size(PAGE_BYTES, execution.current().workers), len(jobs) // 2)
    progress.report(planned=len(jobs))
    cards = []
    for card in (pool_of(workers).map if workers > 1 else map)(_write_page, *zip(*jobs), [folder] * len(jobs)):
        cards.append(card)
        progress.report(finished=1)
    return cards


def _write_page(slug: str, saved: Path | None, folder: Path) -> GalleryCard:
    """Write one entry's page, with a copy of any saved calibration."""
    with unheard():  # each page shows its own
        card = write_geometry(saved_entry(saved, slug) if saved else catalog_entry(slug), folder)
    if saved:
        shutil.copyfile(saved, folder / slug / f"{slug}.json")
    return card
