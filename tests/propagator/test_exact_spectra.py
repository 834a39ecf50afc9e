"""Spectra and modes that are known exactly, in elementary or special functions, which mpmath evaluates."""

from itertools import pairwise

import pytest
from mpmath import mp

from verify import Basis, Problem
from verify._numerics.arithmetic import to_mpf

DIGITS = 25


@pytest.fixture(autouse=True)
def precise_mpmath():
    with mp.workdps(DIGITS + 15):
        yield


def basis(equation, interval, modes, left=(0,), right=(0,), **keys):
    problem = Problem(equation=equation, interval=interval, left=left, right=right, **keys)
    return Basis(problem, modes=modes, digits=DIGITS, arithmetic="arb")


def assert_agree(balls, exact):
    assert len(balls) == len(exact) > 0
    for ball, number in zip(balls, exact):
        assert abs(to_mpf(ball) / number - 1) < 10.0**-DIGITS


def roots(f, start, stop, steps=30):
    """All roots that a scan brackets. It takes no hint from the package, so it would show a skipped eigenvalue."""
    samples = [(x, f(x)) for x in mp.linspace(start, stop, steps)]
    brackets = [(a, b) for (a, at_a), (b, at_b) in pairwise(samples) if at_a * at_b < 0]
    return [mp.findroot(f, bracket, solver="anderson") for bracket in brackets]


def test_eulers_equation_and_its_modes():
    """The modes are sin(mπ log x)/√x, and the integral of their square over [1, e] is 1/2."""
    euler = basis("-(x^2*u')' = lam*u", (1, "e"), 3)
    assert_agree(euler.eigenvalues(), [(m * mp.pi) ** 2 + 0.25 for m in (1, 2, 3)])
    assert_agree(euler.psi(2), [mp.sin(m * mp.pi * mp.log(2)) for m in (1, 2, 3)])


def test_airys_equation():
    def relation(lam):
        return mp.airyai(-lam) * mp.airybi(2 - lam) - mp.airybi(-lam) * mp.airyai(2 - lam)

    assert_agree(basis("-u'' + x*u = lam*u", (0, 2), 3).eigenvalues(), roots(relation, 0, 30))


def test_airys_equation_with_complex_eigenvalues():
    """The solutions are Airy functions of 30^(1/3)·i^(1/3)·(x - λ/30i). The lowest two eigenvalues are conjugate."""

    def relation(lam):
        left, right = (mp.cbrt(30j) * (x - lam / 30j) for x in (-1, 1))
        return mp.airyai(left) * mp.airybi(right) - mp.airybi(left) * mp.airyai(right)

    pair = [mp.findroot(relation, mp.mpc(11, imag)) for imag in (10, -10)]
    assert_agree(basis("-u'' + 30*i*x*u = lam*u", (-1, 1), 2).eigenvalues(), pair)


def test_bessels_equation_on_an_annulus():
    def relation(k):
        return mp.besselj(0, k) * mp.bessely(0, 2 * k) - mp.bessely(0, k) * mp.besselj(0, 2 * k)

    assert_agree(basis("-(x*u')' = lam^2*x*u", (1, 2), 3).eigenvalues(), roots(relation, 0.1, 11, steps=12))


def test_webers_equation():
    """The oscillator in a box. Its even and odd solutions are exp(-x²/2) times Kummer's functions of x²."""
    even = roots(lambda lam: mp.hyp1f1((1 - lam) / 4, 0.5, 4), 0, 12)
    odd = roots(lambda lam: mp.hyp1f1((3 - lam) / 4, 1.5, 4), 0, 12)
    assert_agree(basis("-u'' + x^2*u = lam*u", (-2, 2), 4).eigenvalues(), sorted(even + odd))


def test_mathieus_equation():
    """The values b_2, b_4 at q = 2, whose modes are Σ B_n sin 2nx with (b - 4n²)B_n = q(B_(n-1) + B_(n+1))."""

    def relation(b):
        """B_0, from the recurrence run downwards and scaled to stay near 1."""
        later, present = mp.zero, mp.one
        for n in range(30, 0, -1):
            later, present = present / (2 * n**2), ((b - 4 * n**2) / 2 * present - later) / (2 * n**2)
        return present

    assert_agree(basis("-u'' + 4*cos(2*x)*u = lam*u", (0, "pi/2"), 2).eigenvalues(), roots(relation, 0, 25))


def test_kirchhoffs_wedge():
    """The example tapered-beam. With p = 1 - x/2 and y = 4·μ^(1/4)·√p, its solutions are Z_1(y)/y for Z = J, Y, I, K.

    Derivative d in p is a multiple of Z_(1+d)(y)/y^(1+d), with the sign (-1)^d for all but I.
    """

    def relation(k):
        def row(d, y):
            sign = (-1) ** d
            n = 1 + d
            return [sign * mp.besselj(n, y), sign * mp.bessely(n, y), mp.besseli(n, y), sign * mp.besselk(n, y)]

        root = 4 * k
        tip = root / mp.sqrt(2)
        return mp.det([row(0, root), row(1, root), row(2, tip), row(3, tip)])

    found = Basis("tapered-beam", modes=1, digits=DIGITS, arithmetic="arb").eigenvalues()
    assert_agree(found, [k**4 for k in roots(relation, 0.5, 2.5, steps=5)])


def test_a_string_of_two_materials():
    """The waves sin λx and sin 3λ(2 - x) must meet at x = 1 with one slope."""
    joint = {"at": 1, "conditions": ["u = v", "u' = v'"], "equation": "-u'' = 9*lam^2*u"}
    exact = roots(lambda lam: mp.cos(lam) * mp.sin(3 * lam) + 3 * mp.sin(lam) * mp.cos(3 * lam), 0.1, 2.7)
    assert_agree(basis("-u'' = lam^2*u", (0, 2), 3, joint=[joint]).eigenvalues(), exact)
