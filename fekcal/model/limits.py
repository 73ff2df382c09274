"""Find the limit of a parameter by trying values, so that no model has to state its own."""

from collections.abc import Callable, Sequence


def steps(start: float, stop: float, count: int) -> list[float]:
    """Equal steps after `start`, ending exactly at `stop`."""
    return [start + (stop - start) * step / count for step in range(1, count)] + [stop]


def boundary(works: Callable[[float], bool], bad: float, good: float, within: float = 0) -> float:
    """The working value nearest to `bad`, by bisection."""
    for _ in range(64):
        if abs(good - bad) < max(within, 1e-7 * max(abs(good), 1e-2)):
            break
        middle = (bad + good) / 2
        bad, good = (bad, middle) if works(middle) else (middle, good)
    return good


def cure(name: str, value: float, aims: Sequence[float], works: Callable[[str, float], bool], whole: bool) -> str:
    """How far a value must move toward one of `aims` to work, in words; nothing if no move does."""
    for aim in aims:
        trials = [aim] if whole else steps(value, aim, 12)
        good = next((trial for trial in trials if works(name, trial)), None)
        if good is None:
            continue
        limit = good if whole else boundary(lambda trial: works(name, trial), value, good)
        if whole:
            return f"{name} {value:g} could be {aim:g}"
        if limit == aim:
            return f"{name} {value:g} must be at {'least' if aim > value else 'most'} {aim:g}"
        # As few digits as tell the limit from the value, which hides the hair of clearance in it.
        shown = next(
            (text for digits in range(3, 8) if _beyond(float(text := f"{round(limit, digits):g}"), value, limit)),
            f"{limit:g}",
        )
        return f"{name} {value:g} must {'exceed' if limit > value else 'be less than'} {shown}"
    return ""


def _beyond(rounded: float, value: float, limit: float) -> bool:
    return (rounded - value) * (limit - value) >= 0
