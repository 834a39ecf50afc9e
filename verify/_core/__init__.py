"""The numbers: arithmetics, eigenvalues, modes and their integrals."""
