"""What the studies share: a quick mode, and the writing of each one's answer into the docs."""

import re
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from fekcal.report.figures import new_figure, save_figure

DOCS = Path(__file__).parent.parent / "docs"
# A quick run takes fewer points and writes nothing: it only shows that the study still works.
QUICK = "--quick" in sys.argv


def panels(count: int) -> Any:
    return new_figure(4.6 * count + 1, 3.6).subplots(1, count)


def markdown(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    return "\n".join("| " + " | ".join(map(str, row)) + " |" for row in (header, ["---"] * len(header), *rows))


def publish(name: str, text: str, axes: Any = None, page: str = "studies.md") -> None:
    """Put the text between the page's two markers of this name, and save the figure."""
    print(text)
    if QUICK:
        return
    if axes is not None:
        save_figure(axes.figure, DOCS / "figures" / f"{name}.png")
        text += f"\n\n![{name}](figures/{name}.png)"
    pattern = re.compile(rf"(<!-- {name} -->\n).*?(<!-- end -->)", re.DOTALL)
    (DOCS / page).write_text(
        pattern.sub(lambda m: f"{m[1]}{text}\n{m[2]}", (DOCS / page).read_text(encoding="utf-8")), encoding="utf-8"
    )
