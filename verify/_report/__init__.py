"""Reports: as data, for the terminal, as a page, and their figures."""
