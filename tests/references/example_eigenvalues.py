"""Recomputes tests/data/example-eigenvalues.json with mpmath alone, and prints it. It shares no code with the package.

    python tests/references/example_eigenvalues.py

Most examples have polynomial coefficients. Their solutions are power series about the interval's middle, which give
the matrix T that takes (u, u', ...) from the left end to the right one. With the conditions as rows L and R, an
eigenvalue is a root of det [L; R·T], and the secant method finds it from a guess. So the digits are recomputed, but
not which eigenvalues come first. The Coffey–Evans equation is a symmetric matrix in a sine basis, and needs no guess.

Nothing here is rigorous.
"""

import json
import math

from mpmath import mp

DIGITS = 60
GUARD_DIGITS = 40
STIFF_GUARD_DIGITS = 160  # the solutions of the Orr–Sommerfeld equation grow by about 1e60 across the channel
MOST_SECANT_STEPS = 40
QUIET_TERMS = 12  # a series ends after so many negligible terms in a row


def series_solution(equation, start, radius):
    """The Taylor coefficients of the solution that begins with these, for |s| ≤ radius.

    The equation is Σ a_d(s) u^(d) = 0, and equation[d] lists the coefficients of the polynomial a_d.
    """
    order = len(equation) - 1
    u = [mp.mpf(c) for c in start]
    quiet = 0
    while quiet < QUIET_TERMS:
        n = len(u)
        total = mp.zero  # the power s^(n - order) of the equation, without its term in u_n
        for d, polynomial in enumerate(equation):
            for j, c in enumerate(polynomial):
                m = n - order + d - j
                if c and 0 <= m < n:
                    total += c * math.perm(m, d) * u[m]
        u.append(-total / (equation[order][0] * math.perm(n, order)))
        negligible = abs(u[n]) * radius**n * n**order < mp.eps
        quiet = quiet + 1 if negligible else 0
    return u


def transfer(equation, length):
    """The matrix that takes (u, u', ...) across an interval, where s is measured from its middle."""
    order = len(equation) - 1
    radius = mp.mpf(length) / 2
    solutions = [series_solution(equation, start, radius) for start in mp.eye(order).tolist()]

    def derivative(u, d, s):
        return mp.polyval([math.perm(n, d) * u[n] for n in range(len(u) - 1, d - 1, -1)], s)

    def jets(s):
        return mp.matrix([[derivative(u, d, s) for u in solutions] for d in range(order)])

    return jets(radius) * mp.inverse(jets(-radius))


def constant(*coefficients):
    """The equation with these constant coefficients of u, u', ..."""
    return [[c] for c in coefficients]


def determinant(across, left, right):
    """A condition is the number of a derivative that vanishes, or the factors of u, u', ... in a sum that does."""

    def rows(conditions):
        identity = mp.eye(across.rows).tolist()
        return mp.matrix([identity[each] if isinstance(each, int) else each for each in conditions])

    return mp.det(rows(left).tolist() + (rows(right) * across).tolist())


def heavy_film(mu):
    across = transfer(constant(mu, 0, 3, 0, -2, 0, 1), 2)
    return determinant(across, [1, 2, 5], [1, 2, 5])


def tip_mass(lam):
    across = transfer(constant(-(lam**4), 0, 0, 0, 1), 1)
    return determinant(across, [0, 1], [2, [lam**4, 0, 0, 1]])


def buckling(load):
    return determinant(transfer(constant(0, 0, load, 0, 1), 1), [0, 1], [0, 2])


def negative(lam):
    return determinant(transfer(constant(lam, 0, 1), 1), [[2, 1]], [0])


def follower_load(mu):
    return determinant(transfer(constant(-mu, 0, 21, 0, 1), 1), [0, 1], [2, 3])


def tapered_beam(mu):
    """With p = 1 - x/2 = 3/4 - s/2, the equation divided by p is p²u'''' - 3p u''' + (3/2)u'' = μu."""
    equation = [[-mu], [0], [3 / 2], [-9 / 4, 3 / 2], [9 / 16, -3 / 4, 1 / 4]]  # these floats are exact
    return determinant(transfer([[mp.mpmathify(c) for c in a] for a in equation], 1), [0, 1], [2, 3])


def stepped_beam(lam):
    thick = transfer(constant(-2 * lam**4, 0, 0, 0, 8), "1/2")
    thin = transfer(constant(-(lam**4), 0, 0, 0, 1), "1/2")
    return determinant(thin * mp.diag([1, 1, 8, 8]) * thick, [0, 1], [2, 3])


def rayleigh_benard(rayleigh):
    a = mp.mpf("3.117")
    across = transfer(constant(rayleigh * a**2 - a**6, 0, 3 * a**4, 0, -3 * a**2, 0, 1), 1)
    plate = [0, 1, [0, 0, -2 * a**2, 0, 1, 0]]
    return determinant(across, plate, plate)


def orr_sommerfeld(c):
    """u'''' - 2u'' + u = k((1 - x² - c)(u'' - u) + 2u), with k = 10000i."""
    k = mp.mpc(0, 10000)
    equation = [[1 + k * (1 - c) - 2 * k, 0, -k], [0], [-2 - k * (1 - c), 0, k], [0], [1]]
    return determinant(transfer(equation, 2), [0, 1], [0, 1])


GUESSES = {
    "heavy-film": (heavy_film, [150.6, 2946, 22550, 104700, 357300, 991800]),
    "tip-mass": (tip_mass, [1.248, 4.031, 7.134, 10.26, 13.39]),
    "buckling": (buckling, [20.19, 59.68, 118.9, 197.9]),
    "negative": (negative, [-3.667, 18.27, 57.71, 116.9]),
    "follower-load": (follower_load, [115.1 + 46.5j, 115.1 - 46.5j, 2841, 12540]),
    "tapered-beam": (tapered_beam, [14.62, 335.5, 2234, 8181]),
    "stepped-beam": (stepped_beam, [2.892, 5.453, 9.391, 12.79]),
    "rayleigh-benard": (rayleigh_benard, [1708, 24980, 171700]),
    "orr-sommerfeld": (orr_sommerfeld, [0.2375 + 0.0037j, 0.1901 - 0.1828j, 0.2772 - 0.0509j, 0.2127 - 0.1994j]),
}
NAMES = [*GUESSES, "coffey-evans"]


def secant(f, guess, digits):
    """The root near the guess. It has more than so many digits, as the last step is below them."""
    old = mp.mpmathify(guess)
    new = old * (1 + mp.mpf("1e-6"))
    at_old = f(old)
    for _ in range(MOST_SECANT_STEPS):
        at_new = f(new)
        step = at_new * (new - old) / (at_new - at_old)
        old = new
        at_old = at_new
        new -= step
        if abs(step) < abs(new) * mp.mpf(10) ** -digits:
            return new
    raise ArithmeticError(f"no root near {guess}")


def coffey_evans(digits, count=5):
    """With t = x + π/2, the potential is b²/2 + 2b cos 2t - (b²/2) cos 4t, and the basis is sin nt on [0, π]."""
    b = 20
    cosines = {0: b**2, 2: 2 * b, 4: -(b**2) // 2}  # (2/π) ∫ potential · cos kt dt
    size = 25 + digits  # the modes' coefficients fall by more than half a digit for each further row

    def entry(n, m):
        potential = mp.mpf(cosines.get(abs(n - m), 0) - cosines.get(n + m, 0)) / 2
        return potential + n**2 if n == m else potential

    found = []
    for first in (1, 2):  # odd and even n do not mix
        waves = range(first, first + 2 * size, 2)
        found.extend(mp.eigsy(mp.matrix([[entry(n, m) for m in waves] for n in waves]), eigvals_only=True))
    return sorted(found)[:count]


def eigenvalues(name, digits=DIGITS, count=None):
    """The stored eigenvalues of one example, or the first `count` of them."""
    guard = STIFF_GUARD_DIGITS if name == "orr-sommerfeld" else GUARD_DIGITS
    with mp.workdps(digits + guard):
        if name == "coffey-evans":
            return coffey_evans(digits)[:count]
        f, guesses = GUESSES[name]
        return [secant(f, guess, digits) for guess in guesses[:count]]


def text(part):
    return mp.nstr(part, DIGITS, strip_zeros=False) if part else "0"


if __name__ == "__main__":
    values = {name: [[text(z.real), text(z.imag)] for z in eigenvalues(name)] for name in NAMES}
    print(json.dumps({"values": values}, indent=1))
