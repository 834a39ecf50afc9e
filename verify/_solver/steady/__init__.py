"""The Galerkin series of a steady problem, and its error."""
