"""Which gauge a record's columns are of, and which signal a test method should follow."""

from fekcal.errors import FekcalError
from fekcal.records.roles import Columns
from fekcal.records.vocabulary import LOAD_LINE, MACHINE_TRAVEL, ROLES


def displacement_gauge(columns: Columns) -> str | None:
    """The gauge that the displacement is of; None for the machine's travel."""
    of_a_gauge = "|".join(ROLES["displacement"].preferred)
    if columns.says("displacement", MACHINE_TRAVEL) and not columns.says("displacement", of_a_gauge):
        return None
    return "load_line" if columns.says("displacement", LOAD_LINE) else "cmod"


def displacement_notes(columns: Columns) -> list[str]:
    """What a reader should know of the displacement that was taken."""
    if displacement_gauge(columns) is None:
        return ["The displacement seems to be the machine's; the 5% secant is meant for the mouth opening."]
    table = columns.table
    passed_over = [table.label(n) for n in columns.unread() if ROLES["displacement"].heads(table.headers[n])]
    if not passed_over:
        return []
    taken = table.label(columns.find("displacement") or 0)
    return [f"The displacement is that of {taken}, in preference to {' and '.join(passed_over)}."]


def has_gauge(columns: Columns) -> bool:
    """Whether it holds a displacement that was measured on the specimen."""
    return bool(columns.candidates("displacement")) and displacement_gauge(columns) is not None


def require_whole_potential(columns: Columns, role: str) -> None:
    if role == "potential" and columns.says(role, r"change|δ|delta|änderung|\bd[vu]\b"):
        raise FekcalError(
            "the record gives the potential's change, and the whole potential is needed; add its first value to it"
        )


def gauge_for(columns: Columns, role: str, given: str | None) -> str:
    """The gauge that a column of compliances or displacements is of. Also refuses a potential that is only a change."""
    require_whole_potential(columns, role)
    says_load_line = role in ("compliance", "displacement") and columns.says(role, LOAD_LINE)
    if says_load_line and given == "cmod":
        raise FekcalError("the record's header says load line, and --gauge says cmod; correct one")
    return given or ("load_line" if says_load_line else "cmod")


def closure_signal(columns: Columns) -> str:
    """For an opening force: a column that was asked for, then a gauge, then a strain, and last the machine's travel."""
    is_gauged = has_gauge(columns)
    for role in ("strain", "displacement"):
        if role in columns.reading.columns:
            return role
    return "strain" if columns.candidates("strain") and not is_gauged else "displacement"


def initiation_signal(columns: Columns) -> str:
    """For a rising load: a column that was asked for, then a gauge, then the potential, and last the travel."""
    is_gauged = has_gauge(columns)
    if "displacement" in columns.reading.columns:
        return "displacement"
    if "potential" in columns.reading.columns or (columns.candidates("potential") and not is_gauged):
        require_whole_potential(columns, "potential")
        return "potential"
    return "displacement"
