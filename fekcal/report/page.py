"""One self-contained HTML page, from sections of plain blocks. Everything but typeset formulas is escaped."""

import base64
import datetime
import io
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import jinja2
from latex2mathml.converter import convert

from fekcal.errors import FekcalError
from fekcal.expression.languages import written
from fekcal.expression.parser import parse
from fekcal.files import PathLike, write_text
from fekcal.solving.cache import package_versions

if TYPE_CHECKING:
    from matplotlib.figure import Figure

LONGEST_TYPESET = 250  # characters; a typeset formula cannot wrap
Block = tuple[str, object]  # a kind that page.html knows, and its content
Section = tuple[str, Sequence[Block]]


class Filing(NamedTuple):
    """Where a report goes, and what its user puts on record with it."""

    path: PathLike
    notes: Mapping[str, str]
    command: str


def paragraphs(lines: Iterable[str]) -> list[Block]:
    return [("text", line) for line in lines]


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> Block:
    return "table", (header, list(rows))


def figure(drawn: "Figure") -> Block:
    buffer = io.BytesIO()
    drawn.savefig(buffer, format="svg", metadata={"Date": None, "Creator": None})
    return "figure", (base64.b64encode(buffer.getvalue()).decode(), 0.85 * drawn.get_figwidth())


def formula(expression: str) -> list[Block]:
    """Typeset from its tree, which can hold only numbers, plain names and operators."""
    if len(expression) > LONGEST_TYPESET:
        return [("code", expression)]
    try:
        mathml = convert(written(parse(expression), "latex", {}), display="block")
    except FekcalError:
        return [("code", expression)]
    return [("formula", mathml.replace(' xmlns="http://www.w3.org/1998/Math/MathML"', "")), ("code", expression)]


def write_page(filing: Filing, title: str, sections: Sequence[Section]) -> None:
    versions = ", ".join(f"{name} {version}" for name, version in package_versions().items())
    record: list[Block] = [
        ("facts", [("date", datetime.date.today().isoformat()), ("versions", versions)]),
        ("code", filing.command),
    ]
    noted: list[Block] = [("facts", list(filing.notes.items()))] if filing.notes else []
    template = jinja2.Template(
        Path(__file__).with_suffix(".html").read_text(encoding="utf-8"), autoescape=True, trim_blocks=True
    )
    write_text(
        filing.path, template.render(title=title, sections=[("Notes", noted), *sections, ("To reproduce", record)])
    )
