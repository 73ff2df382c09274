"""What the test-method commands share: their flags, their records and their output."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from fekcal import units
from fekcal.cli import common, options
from fekcal.cli.cross_checks import warn_of_settings
from fekcal.cli.request import Request
from fekcal.curves.calibration import Calibration
from fekcal.errors import FekcalError
from fekcal.files import check_target
from fekcal.lab.specimen import Specimen
from fekcal.lab.toughness_rules import crack_front
from fekcal.records.roles import Columns, Rows
from fekcal.records.specimens import by_headers
from fekcal.records.vocabulary import LOAD_LINE, MACHINE_TRAVEL, ROLES, Role
from fekcal.report.figures import FIGURE_SUFFIXES, save_figure
from fekcal.report.methods import RULE_HEADER, Result

if TYPE_CHECKING:
    from matplotlib.figure import Figure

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
    click.option(
        "--gauge", metavar="NAME", help="The gauge of the compliances.  [default: as their header says, or cmod]"
    ),
    click.option(
        "--first-a",
        metavar="LENGTH",
        help="The length measured at the first reading: fixes the effective modulus, or V_ref.",
    ),
    click.option("--last-a", metavar="LENGTH", help="The length measured at the last reading."),
    click.option("--probe", metavar="LENGTH", help="ESE(T) and other strips: the crack plane to each potential probe."),
    click.option("--increment", metavar="LENGTH", help="Average dense readings over this much growth, such as 0.25mm."),
)


loads = options.together(
    *(
        click.option(f"--{kind}-{end}", metavar=kind.upper(), help=f"The cycle's {word} {kind}.")
        for kind in ("force", "stress")
        for end, word in (("max", "largest"), ("min", "smallest"))
    ),
    click.option("--ratio", type=float, metavar="R", help="The smallest load over the largest."),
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

    @property
    def load_dimension(self) -> units.Dimension:
        return units.FORCE if self.request.reference() == "force" else units.STRESS

    def loads(self, flags: dict[str, Any]) -> dict[str, float]:
        """Takes the cycle's flags out of a command's keyword arguments, as measures in base units."""
        found = {}
        for end in ("max", "min"):
            force, stress = flags.pop(f"force_{end}"), flags.pop(f"stress_{end}")
            if force and stress:
                raise FekcalError("give forces or stresses, whichever the loading takes, not both")
            if load := force or stress:
                self.request.check_loads(load)
                found[f"force_{end}"] = units.read("the load", load, self.load_dimension)
        return found | options.given(ratio=flags.pop("ratio"))

    def specimen(self, *quantities: str, at: float | None = None) -> Specimen:
        """With every mode of K. at: the only alpha that will be read."""
        self.request.require_width()
        self.request.check_loads()
        self.curve = self.request.calibration(tuple(dict.fromkeys((*self.request.modes(), *quantities))), at=at)
        return self.request.specimen(self.curve)

    def crack_alpha(self, readings: list[str]) -> float | None:
        lengths = units.read("a", readings, units.LENGTH, self.request.require_width())
        return self.request.only_alpha(f"{crack_front(lengths)[0]!r} m")

    def columns(self, path: str, *roles: str | Role, **stated: float | None) -> Columns:
        assert self.reading
        found = Columns(path, self.reading, [ROLES[role] if isinstance(role, str) else role for role in roles])
        sizes = {name: size / 1e3 for name, size in self.request.dimensions().items()} if self._request else {}
        warn_of_settings(found, sizes | stated)
        if self.filing and Path(path).is_file():
            self.inputs.append(("the record's SHA-256", hashlib.sha256(Path(path).read_bytes()).hexdigest()))
        return found

    def take(self, columns: Columns, *names: str, every_row: bool = False) -> tuple[Rows, dict[str, Any]]:
        """The rows, and the columns as quantities. Says what was taken."""
        rows, values = columns.complete(*names, every_row=every_row)
        self.announce(columns)
        dimensions = (columns.roles[name].dimension for name in names)
        return rows, {
            name: units.quantity(each, dimension) if dimension else each
            for name, each, dimension in zip(names, values, dimensions)
        }

    def announce(self, columns: Columns) -> None:
        common.notice(columns.statement())
        self.inputs.append(("columns", columns.statement()))

    def take_one_test(self, columns: Columns, signal: str, which: str | None) -> dict[str, Any]:
        """The force, another signal and any times of one specimen."""
        has_time = columns.find("time") is not None and columns.has_unit("time")
        rows, taken = self.take(columns, signal, "force", *(["time"] if has_time else []))
        plain = {name: getattr(values, "magnitude", values) for name, values in taken.items()}
        specimens = by_headers(columns, rows, plain.get("time"), plain[signal])
        if which not in specimens and (which or len(specimens) > 1):
            raise FekcalError(
                f"the record holds the specimens {', '.join(list(specimens)[:20])}; choose one with --specimen"
            )
        return {name: values[specimens[which or next(iter(specimens))]] for name, values in taken.items()}

    def finish(
        self,
        result: Result,
        figure: "Callable[[Any], Figure] | None" = None,
        title: str = "",
    ) -> None:
        """`figure` is given the module of plots, which is slow to import."""
        click.echo(result.as_format(self.output_format))
        for note in result.notes if self.output_format == "csv" else ():  # a CSV file has no place for them
            common.notice(note)
        if figure and (self.plot or self.filing):
            from fekcal.report import method_plots

            if self.plot:
                save_figure(figure(method_plots), self.plot)
            if self.filing:
                method_plots.method_report(
                    self.filing,
                    title,
                    result,
                    figure(method_plots),
                    self.curve,
                    self.inputs,
                    [("table", (RULE_HEADER, result.rules))] if result.rules else [],
                )


def gauge_of(columns: Columns) -> tuple[str | None, list[str]]:
    """Which gauge a record's displacement is, or None for the machine's travel; and what to say of that."""
    table, column = columns.table, columns.find("displacement")
    if columns.says("displacement", MACHINE_TRAVEL) and not columns.says(
        "displacement", "|".join(ROLES["displacement"].preferred)
    ):
        return None, ["The displacement seems to be the machine's; the 5% secant is meant for the mouth opening."]
    passed = [table.label(n) for n in columns.unread() if ROLES["displacement"].heads(table.headers[n])]
    notes = (
        ([f"The displacement is that of {table.label(column or 0)}, in preference to {' and '.join(passed)}."])
        if passed
        else []
    )
    return "load_line" if columns.says("displacement", LOAD_LINE) else "cmod", notes
