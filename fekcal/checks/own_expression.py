"""Check a user's expression: is it right, and was it copied correctly?"""

from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np
from msgspec import structs

from fekcal.arrays import Array
from fekcal.catalog import library
from fekcal.catalog.folders import folders
from fekcal.catalog.loading import family
from fekcal.catalog.published import Published, published
from fekcal.checks.candidate import Candidate, Spelling
from fekcal.checks.comparison import AS_STATED, SAMPLES, Allowance, Check, Reference, Span, judged
from fekcal.checks.diagnosis import Known, Search, are_same, resembled
from fekcal.checks.question import Question, default_accuracy
from fekcal.curves.calibration import Calibration
from fekcal.expression.arithmetic import evaluate
from fekcal.expression.parser import parse
from fekcal.expression.tree import Binary, Node

SEARCH_POINTS = 41  # of alpha, at which each of the many edits is tried
_LOOSEST_FIT = 0.01  # within which values must meet another quantity's or loading's to be taken for them


def relatives(curve: Calibration, quantity: str, inverse: bool) -> dict[str, Published]:
    """The expressions that are published for the same thing, those for these very parameters first."""
    if not curve.record.in_catalog or curve.geometry not in folders():
        return {}
    model = family(curve)
    entries = [
        e for e in published(model) if (e.quantity, e.inverse) == (quantity, inverse) and curve.loading in e.loadings
    ]
    entries = [e for e in entries if e.plane in (None, curve.conventions.material.plane)]
    return {entry.id: entry for entry in sorted(entries, key=lambda entry: bool(entry.objection(model, curve.loading)))}


def published_values(entry: Published, curve: Calibration, inputs: Array) -> Array:
    """A published expression at these alphas; or for an inverse, at these values of its quantity."""
    return evaluate(
        entry.tree(curve.parameters, curve.conventions.material), {entry.quantity if entry.inverse else "alpha": inputs}
    )


def check_expression(
    given: str | Callable[..., float], spelling: Spelling, curve: Calibration, question: Question, diagnose: bool
) -> Check:
    """A user's expression against `curve`. With `diagnose`, its likely misprints are searched for too.

    One that copies or resembles a published expression is by default held to that one's range and claim.
    """
    quantity, tip = question.quantity, question.tip
    candidate = Candidate(given, spelling, curve, quantity)
    entries = relatives(curve, quantity, spelling.inverse)
    notes = list(dict.fromkeys(candidate.notes))

    def coarse_reference(span: Span) -> Reference:
        return Reference(curve, quantity, np.linspace(*span, SEARCH_POINTS), spelling.inverse, tip)

    span = curve.range
    coarse = coarse_reference(span)
    known = _known(entries.values(), curve, coarse)
    copied = _copied(candidate, known, coarse)
    nearest = copied or resembled(candidate.tree, known)
    source = entries[nearest.id] if nearest else None
    if source and question.span is None and (shared := _overlap(span, source.range)):
        span = shared
        coarse = coarse_reference(span)
        known = _known(entries.values(), curve, coarse)

    allowance = AS_STATED
    if question.accuracy is not None:
        accuracy = question.accuracy
    elif source and source.claimed and curve.record.is_solved:
        accuracy = source.claimed
        notes.append(f"No accuracy was given, so the claim of {source.id} is used.")
        if copied:
            allowance = Allowance.of(source)
    else:
        accuracy = default_accuracy(curve, spelling.inverse)
        notes.append("No accuracy was given, so the default is used.")

    dense = Reference(curve, quantity, np.linspace(*span, SAMPLES), spelling.inverse, tip, allowance.divisor)
    check = _judged_candidate(candidate, dense, accuracy, allowance)
    notes += check.notes
    fails = check.verdict == "exceeds"
    if copied and fails:
        why = _why_a_copy_fails(entries[copied.id], curve, span)
        notes.append(f"It is a faithful copy of {copied.id}, which {why}: there is no misprint to repair.")
    elif not copied and diagnose:
        search = Search(candidate, coarse, known, accuracy)
        repairs = search.repairs(fails, lambda values: _elsewhere(curve, quantity, coarse, values, accuracy))
        check = replace(check, diagnosis=tuple(repairs))
    return replace(check, notes=tuple(notes), matches=copied.id if copied else None)


def _known(entries: Iterable[Published], curve: Calibration, reference: Reference) -> list[Known]:
    return [Known(e.id, _as_printed(e, curve), published_values(e, curve, reference.inputs)) for e in entries]


def _copied(candidate: Candidate, known: list[Known], reference: Reference) -> Known | None:
    """The first published expression that the user's equals."""
    if candidate.fault:
        return None
    values = candidate.values(candidate.tree, reference.inputs)
    return next((each for each in known if are_same(values, each.values)), None)


def _overlap(first: Span, second: Span) -> Span | None:
    low, high = max(first[0], second[0]), min(first[1], second[1])
    return (low, high) if low < high else None


def _judged_candidate(candidate: Candidate, reference: Reference, accuracy: float, allowance: Allowance) -> Check:
    """A pole or a fault in its dimensions fails it, however close its values are."""
    found = reference.deviation(candidate.values(candidate.tree, reference.inputs))
    if (pole := _pole(candidate, reference)) is not None:
        found.value[pole] = np.nan
    check = judged(
        found,
        accuracy,
        candidate.curve,
        allowance,
        id="yours",
        quantity=candidate.quantity,
        expression=candidate.understood(),
        u=str(candidate.u) if candidate.u else None,
        normalization=candidate.convention.statement,
    )
    if not np.isfinite(check.worst):
        check = replace(check, notes=(f"It is singular, complex or undefined at alpha = {check.at:.4g}.",))
    if candidate.fault:
        check = replace(check, verdict="exceeds", holds_over=None, holding=(), notes=(*check.notes, candidate.fault))
    return check


def _why_a_copy_fails(entry: Published, curve: Calibration, span: Span) -> str:
    if objection := entry.objection(family(curve), curve.loading):
        return objection
    low, high = entry.range
    if span[0] < low or span[1] > high:
        return f"is published only for alpha {low:g} to {high:g}"
    return "is itself this far off"


def _as_printed(entry: Published, curve: Calibration) -> Node:
    return parse(entry.formula) if entry.inverse else entry.tree(curve.parameters, curve.conventions.material)


def _pole(candidate: Candidate, reference: Reference) -> int | None:
    """The sample after which a denominator changes sign, however narrow the spike that it makes."""
    if candidate.u:
        return None
    for node in candidate.tree.walk():
        if isinstance(node, Binary) and node.operator == "/":
            signs = np.sign(candidate.values(node.right, reference.inputs))
            changes = np.flatnonzero(signs[1:] * signs[:-1] < 0)
            if len(changes):
                return int(changes[0])
    return None


def _elsewhere(curve: Calibration, quantity: str, reference: Reference, values: Array, accuracy: float) -> str | None:
    """The other geometry, quantity or loading that these values belong to, in words."""
    if reference.is_inverse:
        return None
    if found := _other_expression(curve, quantity, reference.alpha, values):
        return found
    return _other_fit(curve, quantity, reference.alpha, values, min(accuracy, _LOOSEST_FIT))


def _other_expression(curve: Calibration, quantity: str, alpha: Array, values: Array) -> str | None:
    """An expression of the catalog that is for something else, in fekcal's normalization or as it is printed."""
    for model in map(family, folders()):
        for entry in published(model):
            is_own = (model.name, entry.quantity) == (curve.geometry, quantity) and curve.loading in entry.loadings
            if entry.inverse or is_own:
                continue
            for form in (entry, structs.replace(entry, factor="1", modulus="E'")):
                tree = form.tree({**model.parameters, **entry.set}, curve.conventions.material)
                if are_same(values, evaluate(tree, {"alpha": alpha})):
                    what = f"the {entry.quantity} of {model.name} under the loading {entry.loadings[0]}"
                    return f"it is {entry.id}: {what}"
    return None


def _other_fit(curve: Calibration, quantity: str, alpha: Array, values: Array, allowed: float) -> str | None:
    """The closest of the library's other quantities and loadings for the same geometry."""
    if curve.geometry not in folders():
        return None
    misses = []
    for record in library.records(family(curve.geometry)):
        other = Calibration(record)
        low, high = other.range
        if len(record.axes) > 1 or record.parameters != curve.parameters or alpha[0] < low or alpha[-1] > high:
            continue
        for name in other.quantities:
            with np.errstate(all="ignore"):
                miss = np.abs(values / other.value(name, alpha) - 1).max()
            if (name, other.loading) != (quantity, curve.loading) and miss <= allowed:
                misses.append((miss, name, other.loading))
    if not misses:
        return None
    miss, name, loading = min(misses)
    return f"it fits {name} under the loading {loading}, within {miss:.2%}"
