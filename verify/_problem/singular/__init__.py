"""The exact analysis of a regular singular end: its exponents, and which of its solutions are kept."""
