"""Claims files, and the conventions in which a source writes its formulas."""
