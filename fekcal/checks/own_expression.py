"""Check a user's expression: is it right, and was it copied correctly?"""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from msgspec import structs

from fekcal.arrays import Array
from fekcal.catalog import library
from fekcal.catalog.folders import folders
from fekcal.catalog.loading import family
from fekcal.catalog.published import Published, published
from fekcal.checks.candidate import Candidate, Spelling
from fekcal.checks.comparison import AS_STATED, SAMPLES, Allowance, Check, Reference, Repair, judged
from fekcal.checks.diagnosis import Known, Search, matching, resembled
from fekcal.curves.calibration import Calibration
from fekcal.expression.arithmetic import evaluate
from fekcal.expression.parser import parse
from fekcal.expression.tree import Binary, Node

DEFAULT_ACCURACY, DEFAULT_INVERSE_ACCURACY, COPY_ACCURACY = 0.01, 0.002, 1e-6
SEARCH_POINTS = 41


def relatives(curve: Calibration, quantity: str, inverse: bool) -> dict[str, Published]:
    """The expressions that are published for the same thing, those for these very parameters first."""
    if not curve.record.in_catalog or curve.geometry not in folders():
        return {}
    model = family(curve)
    entries = [
        e for e in published(model) if (e.quantity, e.inverse) == (quantity, inverse) and curve.loading in e.loadings
    ]
    return {entry.id: entry for entry in sorted(entries, key=lambda entry: bool(entry.objection(model, curve.loading)))}


def published_values(entry: Published, curve: Calibration, inputs: Array) -> Array:
    return evaluate(
        entry.tree(curve.parameters, curve.conventions.material), {entry.quantity if entry.inverse else "alpha": inputs}
    )


def default_accuracy(curve: Calibration, inverse: bool) -> float:
    return COPY_ACCURACY if not curve.record.is_solved else DEFAULT_INVERSE_ACCURACY if inverse else DEFAULT_ACCURACY


def check_expression(
    given: str | Callable[..., float],
    spelling: Spelling,
    curve: Calibration,
    quantity: str,
    accuracy: float | None,
    has_range: bool,
    tip: str | None,
    diagnose: bool = True,
) -> Check:
    candidate, entries = Candidate(given, spelling, curve, quantity), relatives(curve, quantity, spelling.inverse)
    notes, span = list(dict.fromkeys(candidate.notes)), curve.range

    def coarse(span: tuple[float, float]) -> tuple[Reference, list[Known]]:
        reference = Reference(curve, quantity, np.linspace(*span, SEARCH_POINTS), spelling.inverse, tip)
        return reference, [
            Known(e.id, _as_printed(e, curve), published_values(e, curve, reference.inputs)) for e in entries.values()
        ]

    reference, known = coarse(span)
    same = (
        []
        if candidate.fault
        else matching(candidate.values(candidate.tree, reference.inputs), {k.id: k.values for k in known})
    )
    nearest = resembled(candidate.tree, known)
    source = entries[same[0]] if same else entries[nearest.id] if nearest else None
    if source and not has_range and max(span[0], source.range[0]) < min(span[1], source.range[1]):
        span = max(span[0], source.range[0]), min(span[1], source.range[1])
        reference, known = coarse(span)
    allowance = AS_STATED
    if accuracy is None:
        claim = source.claimed if source and curve.record.is_solved else None
        allowance = Allowance.of(source) if source and claim and same else allowance
        accuracy = claim or default_accuracy(curve, spelling.inverse)
        notes.append(
            f"No accuracy was given, so {f'the claim of {source.id}' if source and claim else 'the default'} is used."
        )

    alpha = np.linspace(*span, SAMPLES)
    dense = Reference(curve, quantity, alpha, spelling.inverse, tip, allowance.divisor)
    found = dense.deviation(candidate.values(candidate.tree, dense.inputs))
    if (pole := _pole(candidate, dense)) is not None:
        found.value[pole] = np.nan
    check = judged(
        found,
        accuracy,
        curve,
        allowance,
        id="yours",
        quantity=quantity,
        expression=candidate.understood(),
        u=str(candidate.u) if candidate.u else None,
        normalization=candidate.convention.statement,
        matches=same[0] if same else None,
    )
    if not np.isfinite(check.worst):
        notes.append(f"It is singular, complex or undefined at alpha = {check.at:.4g}.")
    if candidate.fault:
        check, notes = replace(check, verdict="exceeds", holds_over=None, holding=()), [*notes, candidate.fault]
    repairs: Sequence[Repair] = ()
    if same and check.verdict == "exceeds":
        model = family(curve)
        objection = entries[same[0]].objection(model, curve.loading)
        outside = span[0] < entries[same[0]].range[0] or span[1] > entries[same[0]].range[1]
        why = objection or (
            "is published only for alpha {:g} to {:g}".format(*entries[same[0]].range)
            if outside
            else "is itself this far off"
        )
        notes.append(f"It is a faithful copy of {same[0]}, which {why}: there is no misprint to repair.")
    elif not same and diagnose:
        search = Search(candidate, reference, known, accuracy)
        repairs = search.repairs(
            check.verdict == "exceeds", lambda values: _elsewhere(curve, quantity, reference, values, accuracy)
        )
    return replace(check, notes=tuple(notes), diagnosis=tuple(repairs))


def _as_printed(entry: Published, curve: Calibration) -> Node:
    return parse(entry.formula) if entry.inverse else entry.tree(curve.parameters, curve.conventions.material)


def _pole(candidate: Candidate, reference: Reference) -> int | None:
    """A denominator that changes sign between two samples, however narrow the spike that it makes."""
    for node in candidate.tree.walk() if not candidate.u else ():
        if isinstance(node, Binary) and node.operator == "/":
            signs = np.sign(candidate.values(node.right, reference.inputs))
            for index in np.flatnonzero(signs[1:] * signs[:-1] < 0)[:1]:
                return int(index)
    return None


def _elsewhere(curve: Calibration, quantity: str, reference: Reference, values: Array, accuracy: float) -> str | None:
    """The other geometry or loading that these values belong to."""
    if reference.inputs is not reference.alpha:
        return None
    fitting = []
    for model in map(family, folders()):
        for entry in (entry for entry in published(model) if not entry.inverse):
            parameters = {**model.parameters, **entry.set}
            forms = (
                evaluate(each.tree(parameters, curve.conventions.material), {"alpha": reference.alpha})
                for each in (entry, structs.replace(entry, factor="1", modulus="E'"))
            )
            is_other = (model.name, entry.quantity) != (curve.geometry, quantity) or curve.loading not in entry.loadings
            if is_other and matching(values, dict(zip("ab", forms))):
                return f"it is {entry.id}: the {entry.quantity} of {model.name} under the loading {entry.loadings[0]}"
        for record in library.records(model) if model.name == curve.geometry else ():
            other = Calibration(record)
            if (
                len(record.axes) == 1
                and record.parameters == curve.parameters
                and other.range[0] <= reference.alpha[0]
                and reference.alpha[-1] <= other.range[1]
            ):
                for name in (name for name in other.quantities if (name, other.loading) != (quantity, curve.loading)):
                    with np.errstate(all="ignore"):
                        fitting.append(
                            (np.abs(values / other.value(name, reference.alpha) - 1).max(), name, other.loading)
                        )
    worst, name, loading = min(((w, n, each) for w, n, each in fitting if np.isfinite(w)), default=(np.inf, "", ""))
    return f"it fits {name} under the loading {loading}, within {worst:.2%}" if worst <= min(accuracy, 0.01) else None
