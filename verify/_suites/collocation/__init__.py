"""An independent check of the eigenvalues of any problem, by Chebyshev collocation."""
