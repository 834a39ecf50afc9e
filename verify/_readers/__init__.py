"""Text in, exact data out: formulas, problems, claims and tables."""
