from fekcal.model.quantities import QUANTITIES
from fekcal.report.exports import _ASCII


def test_every_symbol_of_a_normalization_has_a_spelling_in_ascii():
    forms = "".join(each.under_force + each.under_stress + each.in_file_units for each in QUANTITIES.values())
    assert {symbol for symbol in forms if not symbol.isascii()} <= set(_ASCII)
