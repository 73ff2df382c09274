"""The columns by which a record shows its crack."""

from typing import Any

import numpy as np

from fekcal import units
from fekcal.cli.bench import Bench
from fekcal.errors import FekcalError
from fekcal.lab.piece import Piece
from fekcal.records.roles import Columns
from fekcal.records.specimens import sides
from fekcal.records.vocabulary import CRACK_ROLES, LOAD_LINE, WHOLE_LENGTH


def crack_role(columns: Columns) -> str:
    """One that is named on the command line comes first, and then one that a header names."""
    asked = [role for role in CRACK_ROLES if role in columns.reading.columns or role in columns.reading.units]
    found = [role for role in asked or CRACK_ROLES if columns.candidates(role)]
    return next((role for role in found if columns.is_named(role)), next(iter(found), "a"))


def with_sides(columns: Columns, role: str) -> tuple[Columns, list[str]]:
    """The columns with a role for each side that the crack was read on, and the roles that then give the crack."""
    readings = columns.candidates(role)
    places = sides(columns, readings) if role in ("a", "2a", "extension") else {}
    if not places:
        return columns, [
            role,
            *(["reference"] if role == "potential" and columns.find("reference") is not None else []),
        ]
    parted = columns.choosing(**places)
    parted.roles = columns.roles | dict.fromkeys(places, columns.roles[role])
    rest = [n for n in readings if n not in places.values()]
    # A further column is their mean, or a corrected length, and then it is the one to use.
    return parted, [*places, *([role] if rest else [])]


def gauge_for(columns: Columns, role: str, given: str | None) -> str:
    """The gauge that a column of compliances or displacements is of. Also refuses a potential that is only a change."""
    if role == "potential" and columns.says(role, r"change|δ|delta|änderung|\bd[vu]\b"):
        raise FekcalError(
            "the record gives the potential's change, and the whole potential is needed; add its first value to it"
        )
    is_named = role in ("compliance", "displacement") and columns.says(role, LOAD_LINE)
    if is_named and given == "cmod":
        raise FekcalError("the record's header says load line, and --gauge says cmod; correct one")
    return given or ("load_line" if is_named else "cmod")


def quantities_for(run: Bench, role: str, gauge: str) -> list[str]:
    """What the calibration must hold to turn this role into lengths."""
    has_potential = role == "potential" and "potential" in run.request.quantities()
    return ([gauge] if role == "compliance" else []) + (["potential"] if has_potential else [])


def as_lengths(taken: dict[str, Any], role: str, columns: Columns, piece: Piece, first_a: str | None) -> dict[str, Any]:
    """With ratios, whole lengths and extensions as lengths a, potentials referred to their reference, and any `sides`."""
    taken, is_center = dict(taken), piece.calibration.conventions.is_half_length
    places = [name for name in taken if name != role and columns.roles.get(name) is columns.roles[role]]
    if role in ("2a", "2a/W") and not is_center:
        raise FekcalError("the record gives 2a, but this geometry has no center crack; choose with --column a=HEADER")
    if (
        role == "a"
        and is_center
        and "a" not in columns.reading.columns
        and not places
        and columns.says("a", r"total|overall|full|gesamt")
    ):
        raise FekcalError(
            "a center crack's total length could be a or 2a; say which, with --column a=HEADER or --column 2a=HEADER"
        )
    if role == "extension" and first_a is None:
        raise FekcalError(
            "the record gives the crack's extension, not its length; add --first-a, the length at the first reading"
        )
    if role == "a" and not places and "a" not in columns.reading.columns and len(columns.candidates("a/W")) == 1:
        gaps = columns.values("a/W") - columns.values("a") / piece.width
        if abs(np.nanmedian(gaps)) > 0.01 and not (
            is_center and abs(np.nanmedian(gaps - columns.values("a") / piece.width)) < 0.01
        ):
            raise FekcalError(
                "the record's a and a/W do not agree for this W; check W, or choose with --column a=HEADER or --column a/W=HEADER"
            )
    for name in [*places, *([role] if role in taken else [])] if role not in ("compliance", "potential") else ():
        values = taken.pop(name)
        lengths = values * piece.width if role.endswith("/W") else units.read(role, values, units.LENGTH)
        if role == "extension":
            if np.mean(np.diff(lengths) < 0) > 0.1 and abs(lengths[-1] - lengths[0]) < 0.5 * np.ptp(lengths):
                raise FekcalError("the extensions do not add up from row to row; give the growth since the start")
            lengths = (lengths - lengths[0]) / (2 if is_center and columns.says(name, WHOLE_LENGTH) else 1)
            lengths += units.positive("first_a", first_a, units.LENGTH, piece.width)
        taken["a" if name == role else name] = units.quantity(
            lengths / (2 if role.startswith("2a") else 1), units.LENGTH
        )
    if "reference" in taken:
        with np.errstate(all="ignore"):
            taken["potential"] = taken["potential"] / taken.pop("reference")
    on_sides = {place: taken.pop(place) for place in places}
    return taken | ({"sides": on_sides} if places else {})
