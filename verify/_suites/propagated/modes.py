"""The propagator's modes against the equation and the conditions, and their integrals against quadrature."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache, cached_property

import numpy as np
from flint import acb, acb_mat, arb

from ..._formulas.symbolic import X, as_point, point_text, value
from ..._formulas.tree import Node
from ..._numerics import gauss
from ..._numerics.arithmetic import Array, power, spread
from ..._numerics.precision import largest, working_at
from ..._problem.adjoint import weights
from ..._problem.system import Form
from ..._propagator.mesh import END
from ..._propagator.modes import Propagated
from ..._propagator.piecewise import Shape, values_at
from ..._verdicts import Check, certify
from ..quadrature import NAMES, POWERS

_POINTS = [Fraction(j, 97) for j in range(1, 97, 5)]  # of each piece
Case = tuple[Form, Node, bool, dict]  # what must vanish, where, whether that is a joint, and its name in a witness


@dataclass(frozen=True)
class Simple:
    """The modes that there are to check: the eigenvalues of a cluster have none."""

    modes: Propagated
    digits: int

    @cached_property
    def kept(self) -> Array:
        return np.flatnonzero([each.multiplicity == 1 for each in self.modes.eigenvalues])

    @cached_property
    def shapes(self) -> list[Shape]:
        return [self.modes.shapes[j] for j in self.kept]

    @property
    def length(self) -> arb:
        return (value(self.modes.system.points[-1]) - value(self.modes.system.points[0])).real

    @cached_property
    def sizes(self) -> Array:
        """The scale of each derivative of each mode: its largest value, or what a lower derivative suggests."""
        system, rows = self.modes.system, [np.full(len(self.kept), arb(0))]
        points = [system.along(t, piece) for piece in range(len(system.equations)) for t in _POINTS[::3]]
        for d in range(max(system.order, 2) + 1):
            table = np.array([values_at(system, self.shapes, x, d) for x in points])
            rows.append(np.array([largest(column) for column in table.T]) + rows[-1] / self.length)
        return np.array(rows[1:])

    @cached_property
    def rule(self) -> Callable[[int], _Rule]:
        return cache(lambda count: _Rule(self, count))

    def name(self, position: int, letter: str = "m") -> dict[str, int]:
        return {letter: int(self.modes.index[self.kept[position]])}

    def __str__(self) -> str:
        left_out = len(self.modes) - len(self.kept)
        return f"{len(self.kept)} modes" + f" (without {left_out} in clusters)" * bool(left_out)


def _no_proof(check: Check) -> Check:
    return replace(check, verdict="agrees") if check.verdict == "certified" else check


def _vanishing(simple: Simple, id: str, summary: str, cases: Sequence[Case]) -> Check:
    """The values are raw: `psi_at` would put in the zeros that are sought."""
    system, sums, scales = simple.modes.system, [], []
    z = np.array([power(acb(lam), system.power) for lam in simple.modes.lam[simple.kept]])
    for form, x, joint, _ in cases:
        total, scale = np.full(len(z), acb(0)), np.full(len(z), arb(0))
        for d, k, c in form:
            side, d = divmod(d, system.order) if joint else (0, d)
            factor = value(c, value(x))
            total += power(z, k) * factor * values_at(system, simple.shapes, x, d, 2 * side - 1)
            scale += power(np.abs(z) + simple.length**-system.order, k) * abs(factor) * simple.sizes[d]
        sums.append(total)
        scales.append(scale)

    def where(case: int, m: int) -> dict:
        return simple.name(m) | {"x": point_text(as_point(cases[case][1]))} | cases[case][3]

    return certify(id, summary, sums, arb(0), scales, simple.digits, where)


def eigenfunctions(simple: Simple) -> list[Check]:
    system = simple.modes.system
    inside: list[Case] = [
        (form, system.along(t, j), False, {}) for j, form in enumerate(system.equations) for t in _POINTS
    ]
    ends, joints = list[Case](), list[Case]()
    for place, (x, forms) in enumerate(zip(system.points, system.conditions)):
        joint = 0 < place <= len(system.joints)
        (joints if joint else ends).extend((form, x, joint, {"condition": j}) for j, form in enumerate(forms, 1))
    found = [_no_proof(_vanishing(simple, "equation", f"{simple} solve the equation at {len(inside)} points", inside))]
    for id, cases in (("boundary-conditions", ends), ("joint-conditions", joints)):
        found += [_vanishing(simple, id, f"all {len(cases)} conditions hold for {simple}", cases)] if cases else []
    return found


@dataclass(frozen=True)
class _Rule:
    """Gauss–Legendre quadrature with so many nodes on each cell."""

    simple: Simple
    count: int

    @cached_property
    def _nodes(self) -> tuple[Array, Array]:
        return gauss.rule(self.count, arb(0), arb(END))

    @cached_property
    def _tables(self) -> dict[int, Array]:
        return {}

    def modes(self, d: int) -> Array:
        if d not in self._tables:
            patches = [[patch.derivative(d) for patch in shape] for shape in self.simple.shapes]
            rows = [[p(t) + spread(error) for p, error in row for t in self._nodes[0]] for row in patches]
            self._tables[d] = np.array(rows)
        return self._tables[d]

    def formula(self, pieces: Sequence[Node]) -> Array:
        cells = self.simple.shapes[0]
        return np.array([value(pieces[p.piece], p.origin + p.scale * t) for p in cells for t in self._nodes[0]])

    @cached_property
    def x(self) -> Array:
        return self.formula([X] * len(self.simple.modes.system.equations))

    def inner(self, f: Array, g: Array) -> Array:
        widths = np.concatenate([self._nodes[1] * abs(patch.scale) for patch in self.simple.shapes[0]])
        return np.array((acb_mat((f * widths).tolist()) * acb_mat(g.tolist()).conjugate().transpose()).tolist())


def _integrated(simple: Simple, integral: Callable[[_Rule], Array], scale: Array) -> Array:
    """By ever finer rules. The balls are widened by the last change, which is an estimate and no bound."""
    count = 12 + simple.digits // 2
    fine = integral(simple.rule(count))
    for _ in range(5):
        count += count // 2
        coarse, fine = fine, integral(simple.rule(count))
        change = largest((fine - coarse) / scale)
        # An entry of 1e-20 times the scale must still have its digits.
        if change < arb(10) ** -(simple.digits + 22) or all(map(acb.overlaps, fine.flat, coarse.flat)):
            break
    return fine + scale * spread(10 * change)


def matches(
    simple: Simple,
    id: str,
    summary: str,
    claimed: Array,
    integral: Callable[[_Rule], Array],
    scale: Array,
    where: Callable[..., dict] | None = None,
) -> Check:
    true = _integrated(simple, integral, scale)
    where = where or (lambda n, m: simple.name(n, "n") | simple.name(m))
    return _no_proof(certify(id, summary, claimed, true, scale, simple.digits, where))


def orthonormality(simple: Simple) -> list[Check]:
    def norms(rule: _Rule) -> Array:
        return np.diag(rule.inner(rule.modes(0), rule.modes(0)))

    found = [matches(simple, "unit-norms", f"{simple} have norm 1", arb(1), norms, arb(1), simple.name)]
    # The modes with eigenvalue 0 are made orthogonal to each other without the weight.
    moving = simple.modes.index[simple.kept] > 0
    pairs = np.argwhere(np.triu(moving[:, None] | moving, 1))
    if (weight := weights(simple.modes.system)) and len(pairs):

        def cosines(rule: _Rule) -> Array:
            gram = rule.inner(rule.modes(0) * rule.formula(weight), rule.modes(0))
            return np.array([gram[n, m] / abs(gram[n, n] * gram[m, m]).sqrt() for n, m in pairs])

        def where(j: int) -> dict:
            return simple.name(pairs[j][0], "n") | simple.name(pairs[j][1])

        summary = f"self-adjoint: {simple} are orthogonal, with the weight of the eigenvalue's term"
        found.append(matches(simple, "gram", summary, arb(0), cosines, arb(1), where))
    return found


def expansions(simple: Simple) -> list[Check]:
    modes, system, root = simple.modes, simple.modes.system, simple.length.sqrt()
    reach = largest([value(x) for x in system.points])

    def inner(id: str, d: int, j: int = 0, p: int = 0) -> Check:
        return matches(
            simple,
            id,
            f"every ⟨{'x ' * p}ψ_n^({d}), ψ_m{f'^({j})' * bool(j)}⟩ of {simple} matches quadrature",
            modes.inner(d, j, p)[np.ix_(simple.kept, simple.kept)],
            lambda rule: rule.inner(rule.modes(d) * power(rule.x, p), rule.modes(j)),
            np.outer(simple.sizes[d], simple.sizes[j]) * simple.length * reach**p,
        )

    names = {d: f"{NAMES[d]}-{modes.family}" if d in NAMES else f"inner-{d}" for d in range(system.order + 1)}
    chi = matches(
        simple,
        f"chi-{modes.family}",
        f"every ⟨x^p, ψ_m⟩ for p ≤ {POWERS[-1]} and {simple} matches quadrature",
        [modes.chi(p)[simple.kept] for p in POWERS],
        lambda rule: rule.inner(np.array([power(rule.x, p) for p in POWERS]), rule.modes(0)),
        np.array([[reach**p * root] for p in POWERS]),
        lambda p, m: {"p": p} | simple.name(m),
    )
    return [*(inner(id, d) for d, id in names.items()), inner("inner-weighted", 1, 1, 1), chi]


def checks(suite: Callable[[Simple], list[Check]], modes: Propagated, digits: int) -> list[Check]:
    simple = Simple(modes, digits)
    if not len(simple.kept):
        return [Check(suite.__name__, "undecided", None, "all these eigenvalues lie in clusters, which have no modes")]
    with working_at(modes.precision + 128):  # the polynomials of a mode cancel
        return suite(simple)
