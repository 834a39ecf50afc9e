"""The exact proof that a problem is self-adjoint, and the energy whose stationary points are then its modes."""
