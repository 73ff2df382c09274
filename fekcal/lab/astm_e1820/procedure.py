"""The command `e1820`: its inputs, and the reading of a record."""

from typing import Any

from fekcal import units
from fekcal.calibrating.sources import calibration
from fekcal.inputs import typed
from fekcal.inputs.declaration import Input
from fekcal.lab import inputs
from fekcal.lab.astm_e1820.method import e1820
from fekcal.lab.astm_e1820.read import CRACK_ROLES, crack_column
from fekcal.lab.astm_e1820.result import Resistance
from fekcal.lab.crack_front import read_crack_front
from fekcal.lab.evaluation import Evaluation, frame_of, require_stated
from fekcal.lab.procedure import Procedure
from fekcal.lab.reading.gauge_columns import named_gauge
from fekcal.lab.series.summary import Overlay, Summary, cell
from fekcal.results.output import Output
from fekcal.results.plots import Plot
from fekcal.units import COMPLIANCE, INTENSITY, LENGTH, STRESS

INPUTS = (
    inputs.FIRST_CRACK,
    inputs.YIELD_STRENGTH,
    Input("ultimate", STRESS, "The tensile strength."),
    Input("gauge", str, "What the displacement is.  [default: as its header or its slope says]"),
    Input("final-a", LENGTH, "The final crack length on the broken specimen, or its 9 readings.", metavar="LENGTHS"),
    Input("fractured", bool, "It broke at the last reading, though the record shows no fall."),
    Input("rotation", bool, "Correct a compact specimen's compliances for rotation.", default=True),
    Input("construction", ["astm", "iso"], default="astm"),
    inputs.PRECRACK_FORCE,
    Input("hardening", float, "For its own η.  [default: from the two strengths]", metavar="N"),
    Input("plastic", str, "A plastic calibration to take η and γ from.", metavar="FILE.json"),
    inputs.LIMITS,
    inputs.WHICH_SPECIMEN,
)


def evaluate_test(evaluation: Evaluation, record: str, which: str | None, **stated: Any) -> Resistance:
    """J, CTOD, the resistance curve, J_Q and J_c, from a record of force against displacement.

    Crack lengths come from a column, or from the record's unloadings. With neither, the basic method is used.

    Example: fekcal e1820 ct test.csv --W 50mm --B 25mm --a 27.5mm --E 200GPa --yield 500MPa --ultimate 620MPa
    """
    request = evaluation.request
    require_stated(E=request.sizes.stated.get("E"), ultimate=stated["ultimate"], **{"yield": stated["yield_strength"]})
    stated["a"] = typed.listed("a", stated["a"])
    stated["final_a"] = typed.listed("the final a", stated["final_a"])
    columns = evaluation.columns(record, "force", "displacement", "time", "specimen", *CRACK_ROLES)
    stated["gauge"] = named_gauge(columns, stated["gauge"])
    specimen = evaluation.specimen(*([] if request.choice.is_published else request.case.displacement_gauges))
    frame = frame_of(specimen)
    first_length = read_crack_front(stated["a"], frame.width).length
    sparse = {}
    if crack := crack_column(columns, frame, first_length):
        keyword, readings = crack
        sparse[keyword] = units.quantity(readings, LENGTH if keyword == "lengths" else COMPLIANCE)
    signals = evaluation.take_one_test(columns, "displacement", which, **sparse)
    signals.pop("time", None)
    stated["plastic"] = stated["plastic"] and calibration(stated["plastic"])
    stated["limits"] = typed.named_numbers("--limit", stated["limits"])
    return e1820(specimen, **signals, **stated, standard=evaluation.may_use_standard)


def summarize(test: Resistance, output: Output) -> Summary:
    """What a series keeps of a test: its J, and what `e1921` reads. A test that did not cleave is a lower bound."""
    cells = cell(output, "KJc", test.KJ_end, INTENSITY) | {"censored": "no" if test.has_fractured else "yes"}
    cells |= cell(output, "ligament", test.ligament, LENGTH)
    return Summary(Overlay.of_columns(output, Plot("delta_a" if test.construction else "displacement", "J")), cells)


PROCEDURES = [Procedure("e1820", evaluate_test, INPUTS, summarize=summarize)]
