"""How results show themselves at a prompt and in a notebook. `fekcal.report.views` says what each one shows."""

import dataclasses
import numbers
from typing import TYPE_CHECKING, Any

from fekcal.errors import FekcalError

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from fekcal.report.view import View

LONGEST_WORD = 40  # characters; longer text is left out of a repr


def _view(result: object) -> "View":
    from fekcal.report.views import view_of  # the one import that runs up the layers, and only on demand

    return view_of(result)


class Shown:
    """It has a short repr, shows as a drawing or a table in a notebook, and can be plotted."""

    def plot(self, ax: "Axes | None" = None, **options: Any) -> "Axes":
        """Draw it with matplotlib.

        Args:
            ax: The axes to draw on; by default those of a new figure.
            options: What to draw, such as `quantity`. docs/notebooks.md lists them for each kind of result.
        """
        return _view(self).plot(ax, options)

    def _repr_html_(self) -> str:
        return _view(self).html()

    def __repr__(self) -> str:
        """A dataclass's single values, and whether they can be relied on."""
        names = [field.name for field in dataclasses.fields(self) if field.repr]  # type: ignore[arg-type]
        names += [name for name in ("valid", "converged") if hasattr(self, name) and name not in names]
        briefs = {name: _brief(getattr(self, name)) for name in names}
        briefs |= {name: str(count) for name in ("doubts", "warnings") if (count := len(getattr(self, name, ())))}
        if "valid" in briefs:
            briefs["valid"] = briefs["valid"] or "open"
        return f"<{type(self).__name__}: {', '.join(f'{name} {text}' for name, text in briefs.items() if text)}>"


class Tabular(Shown):
    """It has rows too."""

    def to_dict(self) -> dict[str, list[Any]]:
        """Its columns by name, with any SI unit in the name."""
        return dict(_view(self).columns)

    def to_pandas(self) -> Any:
        """Its columns as a pandas DataFrame, whose `attrs["notes"]` holds what must be known of them."""
        try:
            import pandas
        except ImportError:
            raise FekcalError("pandas is not installed; run `pip install pandas`, or use to_dict()") from None
        view = _view(self)
        frame = pandas.DataFrame(view.columns)
        frame.attrs["notes"] = [view.title, *view.notes]
        return frame


def _brief(value: Any) -> str:
    """Empty for what is not one short value."""
    if hasattr(value, "magnitude"):
        unit = f"{value.units:~P}".replace("·m⁰⋅⁵", "√m")
        if getattr(value.magnitude, "ndim", 0):
            return f"[{len(value)} in {unit}]"
        return f"{value.magnitude:.5g} {unit}"
    if isinstance(value, bool | int | str):
        return str(value) if len(str(value)) <= LONGEST_WORD else ""
    if isinstance(value, numbers.Real):
        return f"{value:.5g}"
    return f"[{len(value)}]" if getattr(value, "ndim", 0) else ""
