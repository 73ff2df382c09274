"""The length unit that a STEP file states. OpenCASCADE reads every file into millimeters."""

import re

_PREFIXES = {"$": 1e3, ".KILO.": 1e6, ".DECI.": 100, ".CENTI.": 10, ".MILLI.": 1, ".MICRO.": 1e-3, ".NANO.": 1e-6}


def unit_in_mm(text: str) -> float | None:
    """None where the file states no unit, several, or one that is not understood."""
    entities = dict(re.findall(r"(#\d+)=([^;]*);", re.sub(r"\s+", "", text).upper()))

    def size(number: str, depth: int = 0) -> float | None:
        entity = entities.get(number, "")
        if metric := re.search(r"SI_UNIT\(([^,()]*),\.METRE\.\)", entity):
            return _PREFIXES.get(metric[1])
        converted = re.search(r"CONVERSION_BASED_UNIT\('[^']*',(#\d+)\)", entity)
        measure = converted and re.search(r"\((\d+\.?\d*(?:E[+-]?\d+)?)\),(#\d+)\)", entities.get(converted[1], ""))
        base = size(measure[2], depth + 1) if measure and depth < 4 else None
        return float(measure[1]) * base if measure and base else None

    sizes = {
        size(number)
        for entity in entities.values()
        for listed in re.findall(r"GLOBAL_UNIT_ASSIGNED_CONTEXT\(\(([^)]*)\)", entity)
        for number in listed.split(",")
        if "LENGTH_UNIT" in entities.get(number, "")
    }
    return sizes.pop() or None if len(sizes) == 1 else None
