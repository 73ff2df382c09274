"""`series`: one test method on every specimen of a table."""

import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

import fekcal
from fekcal import units
from fekcal.curves.calibration import Calibration
from fekcal.errors import FekcalError, FekcalWarning, MissedTolerance, unknown
from fekcal.files import PathLike
from fekcal.inputs.declaration import Input
from fekcal.inputs.typed import listed
from fekcal.lab.commands import TEST_METHODS, procedure_of
from fekcal.lab.crack_front import read_crack_front
from fekcal.lab.evaluation import RECORD_HASH, Evaluation, sha256
from fekcal.lab.procedure import Procedure
from fekcal.lab.reading.temperatures import ZERO_CELSIUS
from fekcal.lab.series.agreement import ReducedSizes, require_same_sizes, require_same_specimen
from fekcal.lab.series.result import Series, Tested
from fekcal.lab.series.summary import cell
from fekcal.lab.series.table import SpecimenRow, read_series
from fekcal.memo import one_job
from fekcal.notes import one_run
from fekcal.results.result import checked_system
from fekcal.solving import progress
from fekcal.solving.configuration import opened
from fekcal.units import LENGTH, STRESS, Dimension

# Inputs that no column gives: a table's own columns of these names are the specimen's name and its temperature in °C.
NOT_FROM_CELLS = "specimen", "temperature"
# The inputs that each row of the result repeats: by keyword, the name of the column and its dimension.
REPEATED_INPUTS = {
    "W": ("W", LENGTH),
    "B": ("B", LENGTH),
    "BN": ("BN", LENGTH),
    "E": ("E", STRESS),
    "yield_strength": ("yield", STRESS),
    "ultimate": ("ultimate", STRESS),
}
ERROR_SAMPLES = 9  # crack lengths at which a calibration's error is taken


@one_job()
def series(
    method: str, geometry: PathLike, table: PathLike, *, sheet: str | None = None, system: str = "si", **flags: Any
) -> Series:
    """One test method on every specimen of a table, as its command's --series does. One that fails stops no other.

    Args:
        method: A command that takes --series, such as "e399", "e647", "e1820" or "e561".
        geometry: A catalog name, or the path of a model or a saved calibration.
        table: The path of a table with a row for each specimen.
        sheet: Its sheet, in a workbook.
        system: "si" or "us".
        flags: For the cells that the table lacks, as text with units, such as W="50 mm" or yield_strength="500 MPa".
    """
    if method not in TEST_METHODS or not (procedure := procedure_of(method)).summarize:
        raise unknown("method", method, [name for name in TEST_METHODS if procedure_of(name).summarize])
    inputs = {declared.keyword: declared for declared in _inputs(procedure)}
    for name in sorted(flags.keys() - inputs.keys()):
        raise unknown("flag", name, inputs)
    values = {keyword: declared.from_keyword(flags.get(keyword)) for keyword, declared in inputs.items()}
    return reduce_series(procedure, values | {"geometry": str(geometry)}, table, sheet, checked_system(system))


def reduce_series(
    procedure: Procedure, values: Mapping[str, Any], table: PathLike, sheet: str | None, system: str
) -> Series:
    """The series of a table. `values` holds the "geometry", and each input for the cells that the table lacks."""
    by_flag = {declared.flag: declared for declared in _inputs(procedure) if declared.flag not in NOT_FROM_CELLS}
    dimensions = _parameter_dimensions(values["geometry"], by_flag)
    dimensions |= {flag: declared.dimension for flag, declared in by_flag.items()}
    rows, statement = read_series(table, sheet, dimensions)
    folder = Path(table).parent
    tested = [_tested(procedure, values, by_flag, row, folder, system) for row in progress.counted("specimens", rows)]
    if all(specimen.row["status"] == "failed" for specimen in tested):
        raise FekcalError(f"every specimen of {table} fails; {tested[0].row['specimen']}: {tested[0].row['message']}")
    inputs = [("table", str(table)), ("its SHA-256", sha256(table)), ("columns", statement)]
    return Series(procedure.name, tested, inputs, system)


def _inputs(procedure: Procedure) -> list[Input]:
    return [*procedure.specimen_inputs, *procedure.inputs, *procedure.reading_inputs]


def _parameter_dimensions(geometry: str, by_flag: Mapping[str, Input]) -> dict[str, Dimension | None]:
    """The dimension of each parameter of the geometry that a column may give."""
    kinds = opened(geometry).parameter_kinds
    own = {name: kind for name, kind in kinds.items() if name.replace("_", "-") not in by_flag}
    return {name: LENGTH if kind == "length" else None for name, kind in own.items()}


def _tested(
    procedure: Procedure,
    shared: Mapping[str, Any],
    by_flag: Mapping[str, Input],
    specimen: SpecimenRow,
    folder: Path,
    system: str,
) -> Tested:
    """One specimen's row, with all that its single run would have doubted."""
    head: dict[str, Any] = {"specimen": specimen.name, "status": "ok"}
    if specimen.temperature is not None:
        head["temperature (°C)"] = specimen.temperature
    tail = {"record": specimen.flags.get("record"), "fekcal": fekcal.__version__}
    try:
        with one_run(), warnings.catch_warnings(record=True) as issued:
            warnings.simplefilter("always", FekcalWarning)
            values = _values_of(specimen, shared, by_flag, folder)
            tested = _evaluated(procedure, values, specimen, system)
    except FekcalError as error:
        failure = {"status": "failed", "message": f"line {specimen.line}: {error}"}
        return Tested(head | failure | tail | _carried(specimen, head))
    message = " ".join([*tested.doubts, "; ".join(tested.faults())]).strip()
    row = head | tested.row | {"doubted": "yes" if tested.doubts else "no", "message": message} | tail
    has_missed = any(issubclass(warning.category, MissedTolerance) for warning in issued)
    return tested._replace(row=row | _carried(specimen, row), missed_tolerance=has_missed)


def _values_of(
    specimen: SpecimenRow, shared: Mapping[str, Any], by_flag: Mapping[str, Input], folder: Path
) -> dict[str, Any]:
    """The inputs of one specimen's run. A filled cell comes before a flag. Paths are from the table's folder."""
    if specimen.fault:
        raise FekcalError(specimen.fault)
    require_same_specimen(specimen.carried, shared["geometry"])
    values = dict(shared)
    for flag, text in specimen.flags.items():
        if flag == "record":
            values["record"] = str(folder / text.replace("\\", "/"))
        elif flag in by_flag:
            keyword = by_flag[flag].keyword
            values[keyword] = by_flag[flag].with_cell(values[keyword], text)
        else:  # a parameter of the geometry
            values["settings"] = by_flag["set"].with_cell(values["settings"], f"{flag}={text}")
    if specimen.cleaved is not None:
        values["fractured"] = specimen.cleaved
    if specimen.temperature is not None and values.get("rapid"):
        values["temperature"] = specimen.temperature + ZERO_CELSIUS
    for name in ("record", *(declared.keyword for declared in by_flag.values() if declared.required)):
        if values.get(name) is None:
            raise FekcalError(f"it has no {name}; fill that in")
    return values


def _evaluated(procedure: Procedure, values: Mapping[str, Any], specimen: SpecimenRow, system: str) -> Tested:
    """What is kept of one specimen's result."""
    result, evaluation = procedure.run(values, is_quiet=True)
    output = result.output(system)
    assert procedure.summarize and evaluation.calibration
    summary = procedure.summarize(result, output)
    row = {"valid": output.details.get("valid")}
    row |= {output.with_unit(name): value for name, value in output.values.items()} | dict(summary.cells)
    if specimen.cleaved is False and row.get("censored") == "no":
        raise FekcalError("the table says that it did not cleave, but its record ends in a fracture; correct one")
    sizes, width = _repeated_inputs(values, evaluation), evaluation.request.sizes.width
    require_same_sizes(
        specimen.carried, ReducedSizes(width, sizes.get("B"), sizes.get("BN"), _first_length(values, width))
    )
    for keyword, size in sizes.items():
        name, dimension = REPEATED_INPUTS[keyword]
        row |= cell(output, name, size, dimension)
    row["source"] = output.basis and output.basis.source
    row["calibration_error"] = _largest_error(evaluation.calibration)
    row["sha256"] = dict(evaluation.on_record).get(RECORD_HASH)
    return Tested(
        row,
        inputs=evaluation.on_record,
        rules=output.rule_cells(),
        checks=output.details.get("checks", ()),
        remarks=output.remarks(),
        overlay=summary.overlay,
        curve=evaluation.calibration,
        doubts=output.doubts(),
    )


def _repeated_inputs(values: Mapping[str, Any], evaluation: Evaluation) -> dict[str, float]:
    """Those of `REPEATED_INPUTS` that are known, by keyword and in base units."""
    sizes, known = evaluation.request.sizes, {}
    for keyword, (_, dimension) in REPEATED_INPUTS.items():
        if stated := values.get(keyword) or sizes.stated.get(keyword):
            known[keyword] = units.read(keyword, stated, dimension, sizes.width)
    return known


def _largest_error(calibration: Calibration) -> float | None:
    """The largest relative error of a calibration's K_I over its range."""
    if "KI" not in calibration.quantities:
        return None
    alpha = np.linspace(*calibration.range, ERROR_SAMPLES)
    return float(np.max(calibration.error("KI", alpha) / np.abs(calibration.value("KI", alpha))))


def _first_length(values: Mapping[str, Any], width: float | None) -> float | None:
    """The mean of a specimen's first crack length, in m, for a method that takes one."""
    if not values.get("a"):
        return None
    return read_crack_front(listed("a", values["a"]), width).length


def _carried(specimen: SpecimenRow, row: Mapping[str, Any]) -> dict[str, str]:
    """The cells that are only carried along, renamed where a laboratory's own result could pass for one of ours."""
    return {
        f"given {name}" if name in row or name.startswith(("K", "J", "P")) else name: text
        for name, text in specimen.carried.items()
    }
