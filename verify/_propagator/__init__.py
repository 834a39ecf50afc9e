"""Any linear equation, by carrying its solutions across the interval in balls. docs/soundness.md has the argument."""
