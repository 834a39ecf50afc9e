"""Verdicts on printed formulas and numbers."""
