"""Exact proofs that a formula holds for every mode. docs/soundness.md has the arguments."""
