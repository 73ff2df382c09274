"""Find the slip in an expression: try single edits, and rank those that repair it."""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import chain
from typing import NamedTuple

import numpy as np

from fekcal.arrays import Array
from fekcal.checks import edits, normalizations
from fekcal.checks.candidate import Candidate
from fekcal.checks.comparison import Reference, Repair
from fekcal.checks.edits import Edit
from fekcal.errors import FekcalError
from fekcal.expression.tree import Binary, Name, Node, Number, constant

SAME = 1e-9  # two expressions that differ by less are one
MOST_SECONDS = 6  # of searching
MOST_SHOWN = 3
_COMMON_NUMBERS = {n / 2 for n in range(13)}  # 0, 0.5, … 6: exponents and factors that any expression has
_NEAR_MISS = 0.004  # relative: a coefficient this close to a published one may be that one, mistyped
_NEAR_MISS_WORTH = 0.4  # of an exact match
_LEAST_LIKENESS = 0.5
_LEAST_GAIN = 3  # the factor by which an edit must cut the deviation to count as a repair
# Scores are in powers of ten, as the costs of edits are, and the lowest is the best.
_LANDING_BONUS = 100  # puts an edit that gives a published expression ahead of any other
_SCORE_WINDOW = 0.7  # repairs that score this much worse than the best are not shown
_CONVENTION_COST = -0.2
_MISSING_TERM_COST = 0.9
_MISSING_POWERS = [n / 2 for n in range(15)]  # 0, 0.5, … 7


class Known(NamedTuple):
    """A published expression, with its values on the points of the search."""

    id: str
    tree: Node
    values: Array


class _Scored(NamedTuple):
    score: float
    values: Array  # of the repaired expression
    repair: Repair
    lands: bool = False  # on a published expression


def are_same(values: Array, others: Array) -> bool:
    """Whether two expressions' values differ by rounding alone."""
    return np.allclose(values, others, rtol=SAME, atol=0)


def literals(tree: Node) -> list[float]:
    """The coefficients that tell one expression from another."""
    return [
        float(node.digits)
        for node in tree.walk()
        if isinstance(node, Number) and float(node.digits) not in _COMMON_NUMBERS
    ]


def resembled(tree: Node, published: Sequence[Known]) -> Known | None:
    """The published expression that has most of the user's coefficients, or near misses of them."""
    own = literals(tree)

    def likeness(known: Known) -> float:
        theirs = literals(known.tree)
        shared = sum(_worth(number, theirs) for number in own)
        return shared / max(len(own), len(theirs) / 3, 1)  # a very long formula has most numbers somewhere

    best = max(published, key=likeness, default=None)
    return best if best and own and likeness(best) >= _LEAST_LIKENESS else None


def _worth(number: float, published: Sequence[float]) -> float:
    if number in published:
        return 1
    if any(math.isclose(number, other, rel_tol=_NEAR_MISS) for other in published):
        return _NEAR_MISS_WORTH
    return 0


def _best_distinct(ranked: Sequence[_Scored]) -> list[Repair]:
    """Those that score nearly as well as the first, without any that amount to the same expression."""
    kept: list[_Scored] = []
    for entry in ranked:
        is_close = entry.score < ranked[0].score + _SCORE_WINDOW
        if is_close and not any(are_same(entry.values, other.values) for other in kept):
            kept.append(entry)
    return [entry.repair for entry in kept[:MOST_SHOWN]]


class Search:
    """Tries edits of a user's expression against a reference, for those that bring it within `claimed`."""

    def __init__(self, candidate: Candidate, reference: Reference, published: Sequence[Known], claimed: float) -> None:
        self._candidate = candidate
        self._reference = reference
        self._published = published
        self._claimed = claimed
        self._own = candidate.values(candidate.tree, reference.inputs)

    def _worst(self, values: Array) -> float:
        deviation = self._reference.deviation(values)
        return float(deviation.value[deviation.worst()])

    def _landing(self, values: Array) -> str | None:
        """The ID of the published expression that has these values."""
        return next((known.id for known in self._published if are_same(values, known.values)), None)

    def _repair(self, tree: Node, explanation: str, worst: float) -> Repair:
        return Repair(explanation, str(self._candidate.in_alpha(tree)), worst, str(tree))

    def repairs(self, fails: bool, elsewhere: Callable[[Array], str | None]) -> list[Repair]:
        """The likeliest repairs, the best first.

        Args:
            fails: Whether it exceeds its claim. If not, only the near misses of a published one are sought.
            elsewhere: Says which other geometry or loading some values belong to, if any.
        """
        if not fails and not resembled(self._candidate.tree, self._published):
            return []
        ranked = sorted(self._single_slips(fails), key=lambda entry: entry.score)
        if not any(entry.lands for entry in ranked):
            # Another geometry's formula, or a published one with several slips, explains more than a chance edit.
            other = elsewhere(self._own) if fails else None
            better = Repair(other, None, self._worst(self._own)) if other else self._several_slips(fails)
            if better:
                best_score = ranked[0].score if ranked else 0
                ranked.insert(0, _Scored(best_score, np.full_like(self._own, np.nan), better))
        repairs = _best_distinct(ranked)
        if fails and not repairs:
            advice = "no single edit explains the failure; check its range, geometry, loading and normalization"
            return [Repair(advice, None, self._worst(self._own))]
        return repairs

    def _single_slips(self, fails: bool) -> Iterator[_Scored]:
        """The edits that give a published expression, or that make a failing one hold."""
        if not self._candidate.is_text:
            return
        before = abs(self._worst(self._own))
        deadline = time.monotonic() + MOST_SECONDS
        for edit in self._edits():
            if time.monotonic() > deadline:
                return
            values = self._candidate.values(edit.tree, self._reference.inputs)
            worst = self._worst(values)
            landing = self._landing(values)
            is_slight = before <= _LEAST_GAIN * abs(worst)  # False too where the expression was undefined
            if landing and not are_same(values, self._own):
                repair = self._repair(edit.tree, f"{edit.explanation}, which gives {landing}", worst)
                yield _Scored(edit.cost - _LANDING_BONUS, values, repair, lands=True)
            elif fails and abs(worst) <= self._claimed and not is_slight:
                score = edit.cost + math.log10(abs(worst) + 1e-12)
                yield _Scored(score, values, self._repair(edit.tree, edit.explanation, worst))

    def _several_slips(self, fails: bool) -> Repair | None:
        """How its coefficients differ from those of the published expression that it resembles."""
        known = resembled(self._candidate.tree, self._published)
        if not known or self._landing(self._own):
            return None
        own = literals(self._candidate.tree)
        theirs = literals(known.tree)
        wrong = [f"{x:.10g}" for x in own if x not in theirs]
        lacking = [f"{x:.10g}" for x in theirs if x not in own]
        if wrong and len(wrong) == len(lacking):
            how = "; ".join(f"{mine} should be {right}" for mine, right in zip(wrong, lacking))
        elif lacking and not wrong:
            how = f"the terms with {' and '.join(lacking)} are missing"
        else:
            how = "compare the two"
        opening = "no single edit explains it, but " if fails else ""
        return Repair(f"{opening}it is close to {known.id}: {how}", str(known.tree), self._worst(known.values))

    def _edits(self) -> Iterator[Edit]:
        candidate = self._candidate
        tree, variable = candidate.tree, candidate.variable
        numbers = {node.digits for known in self._published for node in known.tree.walk() if isinstance(node, Number)}
        physical = [
            name
            for name in ("W", "sqrt(W)", "B", "span")
            if name.strip("sqrt()") in tree.names() or name in candidate.curve.parameters
        ]
        return chain(
            self._other_conventions(),
            edits.factor_edits(tree, variable, physical),
            edits.local_edits(tree, variable, sorted(numbers)),
            self._missing_terms(),
            edits.bracket_edits(tree),
        )

    def _other_conventions(self) -> Iterator[Edit]:
        candidate, tree = self._candidate, self._candidate.tree
        if candidate.curve.conventions.kinds[candidate.quantity] == "K" and not candidate.u:
            for form in normalizations.K_FORMS:
                with suppress(FekcalError):
                    factor = Binary(
                        "/", normalizations.k_factor(candidate.curve, form), candidate.convention.factor
                    ).simplified()
                    yield Edit(Binary("*", factor, tree), f"it is in another normalization, {form}", _CONVENTION_COST)
        for scale, words in ((2, "twice"), (0.5, "half of")):
            changed = tree.substituted({name: Binary("*", constant(scale), Name(name)) for name in ("alpha", "a")})
            yield Edit(changed, f"its variable is {words} the one assumed: a/W and 2a/W are mixed up", _CONVENTION_COST)

    def _missing_terms(self) -> Iterator[Edit]:
        """One more power in a sum. Its coefficient is free, so this is the last resort."""
        variable = self._candidate.variable
        for whole in edits.sums(self._candidate.tree):
            if len(literals(whole)) < 2:
                continue
            for power in _MISSING_POWERS:
                term = variable if power == 1 else Binary("**", variable, constant(power))
                for size in self._coefficients(whole, term):
                    explanation = f"a term {size:+g}*{term} is missing"
                    yield Edit(self._with_term(whole, size, term), explanation, _MISSING_TERM_COST)

    def _with_term(self, whole: Node, size: float, term: Node) -> Node:
        """The expression with size·term added to its sum `whole`."""
        longer = Binary("-" if size < 0 else "+", whole, Binary("*", constant(abs(size)), term))
        return self._candidate.tree.replaced(whole, longer)

    def _coefficients(self, whole: Node, term: Node) -> list[float]:
        """The term's least-squares coefficients: to meet each published expression, and to meet the reference."""
        reference = self._reference
        with np.errstate(all="ignore"):
            with_unit_term = self._candidate.values(self._with_term(whole, 1, term), reference.inputs)
            rate = (with_unit_term - self._own) / reference.scales

            def toward(target: Array, digits: int) -> float:
                size = rate @ ((target - self._own) / reference.scales) / (rate @ rate)
                return float(f"{size:.{digits}g}")

            sizes = {toward(known.values, digits=7) for known in self._published}
            sizes.add(toward(reference.targets, digits=4))
        return [size for size in sizes if math.isfinite(size) and size]
