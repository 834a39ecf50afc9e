"""The energy of a self-adjoint problem at one z, as a matrix in the displacements at some nodes."""
