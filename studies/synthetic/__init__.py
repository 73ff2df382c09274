"""Seeded records with known answers, disturbed as measured ones are. Nothing here uses fekcal's own formulas.

Lengths are in mm, forces in kN, and K in MPa√m. The specimen is always the same C(T).
"""
