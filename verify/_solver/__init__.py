"""The Galerkin method on a problem's modes."""
