"""The length unit that a STEP file states. OpenCASCADE reads every file into millimeters."""

import re

# Millimeters in a meter that has each prefix; "$" is none.
_PREFIXES = {"$": 1e3, ".KILO.": 1e6, ".DECI.": 100, ".CENTI.": 10, ".MILLI.": 1, ".MICRO.": 1e-3, ".NANO.": 1e-6}
DEEPEST_CONVERSION = 4  # units that are defined by one another, which a bad file could do without end


def unit_in_mm(text: str) -> float | None:
    """The length unit of a STEP file's text; None where it states none, several, or one that is not understood."""
    entities = dict(re.findall(r"(#\d+)=([^;]*);", re.sub(r"\s+", "", text).upper()))

    def size(number: str, depth: int = 0) -> float | None:
        entity = entities.get(number, "")
        if metric := re.search(r"SI_UNIT\(([^,()]*),\.METRE\.\)", entity):
            return _PREFIXES.get(metric[1])
        converted = re.search(r"CONVERSION_BASED_UNIT\('[^']*',(#\d+)\)", entity)
        if not converted or depth >= DEEPEST_CONVERSION:
            return None
        measure = re.search(r"\((\d+\.?\d*(?:E[+-]?\d+)?)\),(#\d+)\)", entities.get(converted[1], ""))
        if not measure:
            return None
        factor, base_unit = measure.groups()
        base = size(base_unit, depth + 1)
        return float(factor) * base if base else None

    sizes = {
        size(number)
        for entity in entities.values()
        for listed in re.findall(r"GLOBAL_UNIT_ASSIGNED_CONTEXT\(\(([^)]*)\)", entity)
        for number in listed.split(",")
        if "LENGTH_UNIT" in entities.get(number, "")
    }
    if len(sizes) != 1:
        return None
    return sizes.pop() or None
