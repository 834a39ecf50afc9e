"""A user's function of x: its values, quadrature rules that fit it, and its coefficients in the modes."""
