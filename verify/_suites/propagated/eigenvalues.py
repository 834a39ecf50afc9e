"""The propagator's eigenvalues against those of the collocation.

Only what two resolutions in a row say alike can refute: a collocation that has not converged leaves a check undecided.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from flint import acb, acb_mat, acb_poly, arb

from derivations.families import PARITY

from ..._formulas.symbolic import value
from ..._numerics.arithmetic import Array, each, power, root_of
from ..._numerics.decimals import show
from ..._numerics.precision import bits, digits_of, largest, working_at
from ..._propagator.modes import Propagated
from ..._propagator.null import null_space
from ..._propagator.spectrum import Spectrum, spectrum
from ..._verdicts import Check, whole
from .collocation import pencil, resolutions

MOST_DIGITS = 25  # that the collocation must confirm
_TOGETHER = 1e-15  # eigenvalues as close as this are compared as a group


def _nearest(inverse: acb_mat, count: int, tolerance: arb) -> acb_mat | None:
    """By subspace iteration, a small matrix whose eigenvalues are the reciprocals of the largest ones."""
    random = np.random.default_rng(0)
    block, tests = (acb_mat(random.normal(size=(inverse.nrows(), count)).tolist()) for _ in range(2))
    tests, earlier = tests.transpose(), None
    identity = acb_mat(np.eye(count).tolist())
    for _ in range(80):
        block = (inverse * block).mid()
        small = (tests * block).mid().solve(identity, algorithm="approx")
        block = (block * small).mid()
        if earlier is not None and largest((small - earlier).entries()) < tolerance:
            return small
        earlier = small
    return None


def _collocated(modes: Propagated, group: Sequence[acb], size: arb, nodes: int, digits: int) -> acb_poly | None:
    """The polynomial in (z - group[0])/size whose roots are the collocation's eigenvalues nearest to the group.

    Unlike its roots, it is well conditioned at a Jordan block.
    """
    offset = arb(2) ** -64  # the matrix must not be singular
    try:
        inverse = pencil(modes.system, nodes).inverted(group[0].mid() + offset * size, size, PARITY[modes.family])
        small = _nearest(inverse, len(group), arb(10) ** -(digits + 8))
    except ZeroDivisionError:
        return None
    return None if small is None else small.charpoly()(acb_poly([-offset, 1]))


def _distance(p: acb_poly, q: acb_poly) -> arb:
    return largest((p - q).coeffs())


def _confirmed(modes: Propagated, claims: list[acb], radius: arb, digits: int) -> Check:
    system, id = modes.system, f"eigenvalues-{modes.family}"
    summary = f"Chebyshev collocation finds each of the {modes.count} eigenvalues"
    ladder, held, pending = resolutions(system), [], list(range(len(claims)))
    while pending:
        first = claims[m := pending[0]]
        size = (abs(first) if abs(first) > radius * 1e-20 else radius).mid()
        members = [j for j in pending if j == m or not abs(claims[j] - first) > size * _TOGETHER]
        pending, group, earlier = [j for j in pending if j not in members], [claims[j] for j in members], None
        with working_at(bits(digits) + 160 + 64 * len(group)):
            claimed = acb_poly.from_roots([(z - first.mid()) / size for z in group])
            for step, nodes in enumerate(ladder):
                found = _collocated(modes, group, size, nodes, digits)
                if found is not None and (miss := _distance(found, claimed)) < arb(10) ** -digits:
                    held.append(digits_of(miss, arb(1)))
                    ladder = ladder[step:]  # later modes are seldom smoother
                    break
                if found is not None and earlier is not None:
                    doubt = 1e10 * _distance(found, earlier) + arb(10) ** -digits
                    if any(abs(c) > doubt for c in (found - claimed).coeffs()):
                        mean = first.mid() - size * found[len(group) - 1] / len(group)
                        texts = (_text(z, system.power, digits + 3) for z in (sum(group, acb(0)) / len(group), mean))
                        witness = {"m": m + 1} | dict(zip(("claimed", "true"), texts))
                        return Check(id, "refuted", None, summary, {"witness": witness})
                earlier = found
            else:
                return Check(id, "undecided", None, f"{summary}: it does not converge for m = {m + 1}")
    return Check(id, "agrees", whole(min(*held, digits + 8)), summary)


def _text(z: acb, exponent: int, digits: int) -> str:
    """The eigenvalue of a computed z, without the noise in a part that vanishes."""
    parts = (part.mid() if abs(part) > abs(z) * arb(10) ** -digits else 0 for part in (z.real, z.imag))
    return show(root_of(acb(*parts), exponent), digits)


def _in_disc(modes: Propagated, near: acb, radius: arb, nodes: int) -> Array:
    """The collocation's eigenvalues as (z - near)/radius, in float64, as far as twice the radius."""
    shift = 0.7 * np.exp(1j * nodes)  # another one each time, so that rounding errors differ too
    centre = near + radius * acb(shift)
    inverse = pencil(modes.system, nodes).inverted(centre.mid(), radius, PARITY[modes.family])
    found = np.linalg.eigvals(each(complex, inverse.tolist(), complex))
    return shift + 1 / found[np.abs(found) > 1 / 3]


def _paired(these: Array, those: Array) -> tuple[Array, Array]:
    """Which of these have a partner among those, and how far it is."""
    from scipy.optimize import linear_sum_assignment

    distances = np.abs(these[:, None] - those)
    rows, columns = linear_sum_assignment(distances)
    return rows, distances[rows, columns]


def _counted(modes: Propagated, disc: Spectrum) -> Check:
    system, near, radius = modes.system, value(disc.centre), disc.radius.mid()
    zeros = sum(null_space(branch).multiplicity for branch in system.branches(modes.family).values())
    zeros *= bool(abs(near) < radius)
    listed = [each.z for each in disc.eigenvalues] + [acb(0)] * zeros
    claims = np.array([complex((z - near) / radius) for z in listed])
    z = system.eigenvalue + f"^{system.power}" * (system.power > 1) + f" − ({show(near, 5)})" * (not near.is_zero())
    id = f"none-missed-{modes.family}"
    summary = f"|{z}| < {show(radius, 5)} holds {len(disc.eigenvalues)} eigenvalues, {zeros} at 0, and no other"
    earlier = np.array([])
    for nodes in resolutions(system):
        try:
            found = _in_disc(modes, near, radius, nodes)
        except (ZeroDivisionError, np.linalg.LinAlgError):
            continue
        inside = found[np.abs(found) < 1]
        if len(inside) == np.sum(np.abs(earlier) < 1) > 0:
            rows, drift = _paired(inside, earlier)
            margin = np.abs(np.abs(found) - 1).min()
            if len(inside) == len(claims):
                if max(drift.max(), _paired(inside, claims)[1].max()) < 1e-3:
                    return Check(id, "agrees", None, summary)
                if drift.max() < 1e-10:
                    return Check(id, "undecided", None, f"{summary}: collocation finds as many, but elsewhere")
            elif np.all(drift < 1e-3 * np.minimum(1 - np.abs(inside[rows]), 1)) and drift.min() < 1e-9 * margin:
                witness = {"claimed": str(len(claims)), "true": str(len(inside))}
                return Check(id, "refuted", None, summary, {"witness": witness})
        earlier = found
    return Check(id, "undecided", None, f"{summary}: the collocation does not converge")


def checks(modes: Propagated, digits: int) -> list[Check]:
    disc, listed = spectrum(modes.system, modes.family, modes.count, modes.precision), modes.lam[modes.index > 0]
    claims = [power(acb(lam), modes.system.power) for lam in listed]
    claims += [each.z for each in disc.eigenvalues[modes.count :] if each.z.overlaps(claims[-1])]  # of one cluster
    confirmed = _confirmed(modes, claims, disc.radius, min(digits, MOST_DIGITS))
    confirmed.detail["values"] = [show(lam, digits) for lam in listed]
    with working_at(192):
        return [confirmed, _counted(modes, disc)]
