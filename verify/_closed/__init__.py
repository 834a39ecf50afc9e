"""The closed forms: eigenvalues, modes and integrals of (-1)^k u^(2k) = λ^(2k) u, from generated code."""
