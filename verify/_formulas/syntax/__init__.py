"""Plain and LaTeX formulas as trees. They are parsed, never run."""
