"""Recomputes tests/data/thin-film-reference.json with mpmath alone, and prints it. It shares no code with the package.

    python tests/references/thin_film.py

The problem is -u^(6) = λ^6 u on [-1, 1], with u' = u'' = u^(5) = 0 at both ends. An even or odd solution is a sum of
three terms exp(rx) ± exp(-rx) with r^6 = -λ^6. The conditions at x = 1 are a 3 × 3 matrix: its determinant gives λ,
and its null vector the mode. All integrals are exact ones of exponentials. None of the paper's closed forms is used.

Nothing here is rigorous.
"""

import json
from functools import cache

from mpmath import mp

DIGITS = 60
WORKING_DIGITS = 120
ROOT_TOLERANCE = 1e-100  # above the rounding, in which the secant method would wander off
CONDITIONS = (1, 2, 5)
PARITY = {"even": 1, "odd": -1}
SHIFT = {"even": 1 / 6, "odd": -1 / 3}  # λ_m is near (m + shift)π, which serves as a guess only
MODES = (1, 2, 3, 65, 100)
PAIRS = ((1, 1), (1, 2), (2, 1), (3, 65), (100, 100))
POWERS = {"even": (2, 12), "odd": (1, 7)}


def solutions(lam, parity):
    """Three solutions of this parity, each as its terms (c, r) of c·exp(rx). The first is cos λx or sin λx."""
    wave = mp.mpf(1) / 2 if parity == 1 else 1 / mp.mpc(0, 2)
    found = [[(wave, mp.j * lam), (parity * wave, -mp.j * lam)]]
    for turn in (1, -1):
        r = lam * mp.expjpi(mp.mpf(turn) / 6)
        found.append([(mp.exp(-r), r), (parity * mp.exp(-r), -r)])  # of size 1 at the ends
    return found


def derivative(terms, d):
    return [(c * r**d, r) for c, r in terms]


def at(terms, x):
    return mp.fsum(c * mp.exp(r * x) for c, r in terms)


def conditions(lam, parity):
    return mp.matrix([[at(derivative(u, d), 1) / lam**d for u in solutions(lam, parity)] for d in CONDITIONS])


def moment(p, r):
    """∫ x^p exp(rx) dx over [-1, 1], by parts. Sums of two exponents that cancel leave r = 0 but for rounding."""
    if abs(r) < mp.sqrt(mp.eps):
        return mp.mpf(1 + (-1) ** p) / (p + 1)
    ends = mp.exp(r) - (-1) ** p * mp.exp(-r)
    return (ends - p * moment(p - 1, r)) / r if p else ends / r


def inner(f, g):
    """∫ f g dx for two real functions."""
    return mp.fsum(a * b * moment(0, r + s) for a, r in f for b, s in g).real


@cache
def mode(family, m):
    """λ_m and the terms of ψ_m, with norm 1. In the paper's signs, it holds -cos λx or +sin λx."""
    parity = PARITY[family]
    guess = (m + SHIFT[family]) * mp.pi

    def relation(lam):
        return mp.det(conditions(lam, parity)).imag  # two columns are conjugate, so the determinant is imaginary

    lam = mp.findroot(relation, (guess, guess + mp.mpf("0.01")), tol=ROOT_TOLERANCE)
    matrix = conditions(lam, parity)
    wave = -1 if family == "even" else 1
    layers = mp.lu_solve(matrix[:2, 1:], -wave * matrix[:2, 0])  # the third condition then holds too
    terms = [(weight * c, r) for weight, u in zip([wave, *layers], solutions(lam, parity)) for c, r in u]
    norm = mp.sqrt(inner(terms, terms))
    return lam, [(c / norm, r) for c, r in terms]


def values(family):
    """The stored tables of one family, as text."""

    def psi(m):
        return mode(family, m)[1]

    def chi(p, m):
        return mp.fsum(c * moment(p, r) for c, r in psi(m)).real

    with mp.workdps(WORKING_DIGITS):
        tables = {
            "lambda": {f"{m}": mode(family, m)[0] for m in MODES},
            "psi at x=0.9": {f"{m}": at(psi(m), mp.mpf("0.9")).real for m in MODES},
            "beta": {f"{n},{m}": inner(derivative(psi(n), 2), psi(m)) for n, m in PAIRS},
            "gamma": {f"{n},{m}": inner(derivative(psi(n), 4), psi(m)) for n, m in PAIRS},
            "chi (p,m)": {f"{p},{m}": chi(p, m) for p in POWERS[family] for m in (MODES[0], MODES[-1])},
        }
    return {name: {key: mp.nstr(number, DIGITS) for key, number in table.items()} for name, table in tables.items()}


if __name__ == "__main__":
    print(json.dumps({family: values(family) for family in PARITY}, indent=1))
