"""Leaves that take arrays and text, and know nothing of problems: plots, and the lines of a long formula."""
