"""What the test-method commands share: their flags, their records and their output."""

import hashlib
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click
import numpy as np

from fekcal import units
from fekcal.cli import common, options
from fekcal.cli.request import Request
from fekcal.curves.calibration import Calibration
from fekcal.errors import FekcalError
from fekcal.files import check_target
from fekcal.lab.specimen import Specimen
from fekcal.records.roles import Columns, Role
from fekcal.report.figures import FIGURE_SUFFIXES, save_figure
from fekcal.report.methods import Result

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_LOAD = r"(force|load|p|f|kraft|stress|sigma|s)"
ROLES = {
    role.name: role
    for role in (
        Role(
            "force",
            r"(?!.*(max|min|rate|command)).*\b(force|load|kraft|charge)\b(?!.*(line|point|disp)).*|p|f",
            units.FORCE,
            True,
        ),
        Role(
            "displacement",
            r".*(displ?|opening|cmod|cod|clip|extens|deflect|weg|lld|stroke|position).*|v|d|δ|delta",
            units.LENGTH,
            True,
        ),
        Role("time", r".*(time|zeit|temps).*|t", units.TIME, True),
        Role("cycles", r"(total |number of |k|kilo)?(cycles?|cyc|zyklen)( count| number| n)?|n|count"),
        Role("a", r"a( meas\w*| avg| mean| total)?|c|(?!.*2a).*(crack|length|riss).*", units.LENGTH, True),
        Role("2a", r".*\b2 ?[ac]\b(?! ?/ ?[wt]\b).*", units.LENGTH),
        Role("a/W", r"[ac] ?/ ?[wt]"),
        Role("2a/W", r"2 ?[ac] ?/ ?w"),
        Role("compliance", r".*complian.*", units.COMPLIANCE, True),
        Role("potential", r"(?!.*\bref).*(potential|volt|dcpd|\bpd\b).*|v ?/ ?v\w*|u|v"),
        Role("reference", r"(v ?ref|.*\bref(erence)?\b.*)"),
        Role("force_max", rf"{_LOAD}? ?(max|maximum|peak) ?{_LOAD}?", units.FORCE),
        Role("force_min", rf"{_LOAD}? ?(min|minimum|valley) ?{_LOAD}?", units.FORCE),
        Role("specimen", r"(specimen|sample|probe|test)( id| no| number| name)?|id"),
    )
}
CRACK_ROLES = "a", "2a", "a/W", "2a/W", "compliance", "potential"
specimen_flags = options.together(
    options.geometry,
    options.sizes,
    click.option("--E", "E", metavar="MODULUS", help="Young's modulus."),
    options.model,
    options.source,
    options.physics,
)
result_flags = options.together(
    click.option("--plot", metavar="FILE", help="Write the plot (.png, .svg or .pdf)."),
    options.unit_system,
    options.output_format,
)
yield_strength = click.option("--yield", "yield_strength", metavar="STRESS", help="The 0.2% yield strength.")
crack_readings = options.together(
    click.option("--gauge", default="cmod", show_default=True, metavar="NAME", help="The gauge of the compliances."),
    click.option(
        "--first-a",
        metavar="LENGTH",
        help="The length measured at the first reading: fixes the effective modulus, or V_ref.",
    ),
    click.option("--last-a", metavar="LENGTH", help="The length measured at the last reading."),
    click.option("--increment", metavar="LENGTH", help="Average dense readings over this much growth, such as 0.25mm."),
)


def listed(name: str, text: str | None, mark: str = ",") -> list[str] | None:
    """Several quantities, each with its unit."""
    parts = None if text is None else text.split(mark)
    if parts and len(parts) > 1 and not all(units.split(name, part)[1] for part in parts):
        raise FekcalError(f"{name} is {text!r}; each value needs its unit, and a decimal point rather than a comma")
    if parts and mark == ":" and len(parts) != 2:
        raise FekcalError(f"{name} is {text!r}; it must be two values with a colon between")
    return parts


class Bench:
    """Takes the shared flags out of a command's keyword arguments."""

    def __init__(self, flags: dict[str, Any]) -> None:
        self.plot, self.system, self.output_format = (
            flags.pop("plot", None),
            flags.pop("system"),
            flags.pop("output_format"),
        )
        if self.plot:
            check_target(self.plot, FIGURE_SUFFIXES)
        self.filing = common.filing(flags) if "report" in flags else None
        self.reading = common.reading(flags) if "columns" in flags else None
        self.inputs = [(name, str(value)) for name, value in options.given(**flags).items() if value is not False]
        self._request = Request(flags.pop("name"), flags) if "name" in flags else None

    @property
    def request(self) -> Request:
        assert self._request
        return self._request

    @property
    def standard(self) -> bool:
        """A source that was asked for by name, or a saved calibration, is used as it is."""
        return self.request.source == "auto" and not isinstance(self.request.given, Calibration)

    def specimen(self, *quantities: str) -> Specimen:
        self.request.require_width()
        self.curve = self.request.calibration(tuple(dict.fromkeys(("KI", *quantities))))
        return self.request.specimen(self.curve)

    def columns(self, path: str, *roles: str | Role) -> Columns:
        assert self.reading
        found = Columns(path, self.reading, [ROLES[role] if isinstance(role, str) else role for role in roles])
        if self.filing and Path(path).is_file():
            self.inputs.append(("the record's SHA-256", hashlib.sha256(Path(path).read_bytes()).hexdigest()))
        return found

    def take(self, columns: Columns, *names: str) -> tuple[np.ndarray, dict[str, Any]]:
        """The rows, and the columns as quantities. Says what was taken."""
        rows, values = columns.complete(*names)
        common.notice(f"Took {'; '.join(columns.notes)}.")
        self.inputs.append(("columns", "; ".join(columns.notes)))
        dimensions = (columns.roles[name].dimension for name in names)
        return rows, {
            name: units.quantity(each, dimension) if dimension else each
            for name, each, dimension in zip(names, values, dimensions)
        }

    def finish(
        self,
        result: Result,
        figure: "Callable[[Any], Figure] | None" = None,
        title: str = "",
        extra: Sequence[Any] = (),
    ) -> None:
        """`figure` is given the module of plots, which is slow to import."""
        click.echo(result.as_format(self.output_format))
        if figure and (self.plot or self.filing):
            from fekcal.report import method_plots

            if self.plot:
                save_figure(figure(method_plots), self.plot)
            if self.filing:
                method_plots.method_report(
                    self.filing, title, result, figure(method_plots), self.curve, self.inputs, extra
                )


def crack_role(columns: Columns) -> str:
    """What the record shows the crack by. One named on the command line comes first."""
    named = [role for role in CRACK_ROLES if role in columns.reading.columns or role in columns.reading.units]
    return next((role for role in named or CRACK_ROLES if columns.find(role) is not None), "a")


def crack_values(taken: dict[str, Any], specimen: Specimen) -> None:
    """Turn ratios and whole lengths into lengths a, and refer potentials to their reference probe."""
    for ratio in {"a/W", "2a/W"} & set(taken):
        taken[ratio.removesuffix("/W")] = units.quantity(taken.pop(ratio) * specimen._width, units.LENGTH)
    if "2a" in taken:
        if not specimen.calibration.conventions.is_half_length:
            raise FekcalError(
                "the record gives 2a, but this geometry has no center crack; choose with --column a=HEADER"
            )
        taken["a"] = taken.pop("2a") / 2
    if "reference" in taken:
        taken["potential"] = taken["potential"] / taken.pop("reference")
