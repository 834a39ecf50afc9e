"""The Galerkin series of a time-dependent problem, and its error."""
