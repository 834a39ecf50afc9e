"""Formulas as trees: their values, their exact algebra, and in `syntax/` their text."""
