"""How many eigenvalues a problem lists, and what is known of those that a list leaves out."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

from derivations.errors import InputError

from .._formulas.symbolic import value
from .._numerics.arithmetic import root_of
from .._numerics.precision import STEERING_BITS, working_at
from .._problem.system import System
from .effort import afford
from .lowest import count_before_list, family_direction
from .null import null_space
from .spectrum import SURVEY_BITS, Shortage, spectrum, spectrum_seconds, surveyed


@dataclass(frozen=True)
class Extent:
    """The length of a list of eigenvalues, with a sentence on why it ends there if that needs saying."""

    count: int
    note: str = ""
    settled: bool = True  # False if fewer were found than asked for, and more may exist


@lru_cache(maxsize=256)
def extent(system: System, family: str, most: int | None) -> Extent:
    """Of a list of at most so many eigenvalues. With `within`, None stands for all of them."""
    if system.listing.within:
        return _extent_of_disc(system, family, most)
    assert most is not None
    bound = _most_eigenvalues(system, family)
    if bound == 0:
        raise InputError(f"{system.name} has no eigenvalue other than 0")
    count = min(most, bound or most)
    shortage = None
    while True:
        try:
            afford(system, spectrum_seconds(system, family, count, SURVEY_BITS), "")
            surveyed(system, family, count)
            break
        except Shortage as error:
            shortage = shortage or error
            count = min(error.found, count - 1)
            if count < 1:
                raise shortage from None
    if count == most:
        return Extent(count)
    if count == bound:
        return Extent(
            count,
            f"There {'is' if count == 1 else 'are'} only {eigenvalues_text(count)}{_aside(system, family)}: "
            "the determinant of the conditions is a polynomial, and has no more roots.",
        )
    return Extent(count, f"Only {eigenvalues_text(count)} of the {most} turned up; more may lie further out.", False)


def _extent_of_disc(system: System, family: str, most: int | None) -> Extent:
    total = spectrum(system, family, 0, SURVEY_BITS).listed
    found = disc_extent(system, total, most, _aside(system, family))
    if system.listing.sort in ("lowest", "highest") and (missed := count_before(system, family, found.count)):
        raise InputError(
            f"the {system.listing.sort} eigenvalue is not {disc_text(system)}: {eigenvalues_text(missed)} before the "
            "list would be left out. Widen `within`, or leave it out"
        )
    return found


def disc_extent(system: System, total: int, most: int | None, aside: str = "") -> Extent:
    """Of a list with `within`, for a disc that holds so many eigenvalues in all."""
    if not total:
        raise InputError(f"no eigenvalue{aside} lies {disc_text(system)}")
    note = f"Exactly {eigenvalues_text(total)} {'lies' if total == 1 else 'lie'} {disc_text(system)}{aside}."
    return Extent(min(total, most or total), note)


def _most_eigenvalues(system: System, family: str) -> int | None:
    """A bound on their number, an exact 0 aside, if only the conditions hold z. Then Δ is a polynomial in z."""
    if any(term.power for equation in system.equations for term in equation):
        return None
    total = 0
    for branch in system.branches(family).values():
        rows = [condition for forms in branch.conditions for condition in forms]
        degree = sum(max(term.power for term in row) for row in rows)  # of Δ, at most
        total += degree - null_space(branch).multiplicity
    return total if total >= 0 else None  # below 0, Δ vanishes identically, and the search says so


def _aside(system: System, family: str) -> str:
    has_zero = any(null_space(branch).multiplicity for branch in system.branches(family).values())
    return ", 0 aside" if has_zero else ""


def eigenvalues_text(count: int) -> str:
    return "1 eigenvalue" if count == 1 else f"{count:,} eigenvalues"


def disc_text(system: System) -> str:
    """Such as "within 20 of 0"."""
    assert system.listing.within
    with working_at(STEERING_BITS):
        radius = float(value(system.listing.within).real)
        centre = complex(root_of(value(system.near), system.power))
    place = f"{centre.real:.10g}" + (f"{centre.imag:+.10g}i" if centre.imag else "")
    return f"within {radius:.10g} of {place}"


@lru_cache(maxsize=256)
def count_before(system: System, family: str, count: int, target: int = SURVEY_BITS) -> int | None:
    """The eigenvalues below the first `count` listed ones, or above them if they have a highest one and no lowest.

    An exact 0 is not counted. The result is None if the problem is not proved to be self-adjoint. Any `target`
    gives the same number; that of a spectrum at hand saves a search.
    """
    sign = family_direction(system, family)
    if not sign:
        return None
    disc = spectrum(system, family, count, target)
    with working_at(STEERING_BITS):
        z = [each.z.real for each in disc.eigenvalues]
        centre = value(disc.centre)
        half_chord = (disc.radius**2 - centre.imag**2).sqrt()
        return count_before_list(system, family, z[:count], z[count:], centre.real - sign * half_chord)


def notes_on_the_rest(system: System, family: str, count: int, target: int = SURVEY_BITS) -> Iterator[str]:
    """For a self-adjoint problem, says so if the first `count` listed eigenvalues are not the first of all."""
    if system.listing.sort in ("lowest", "highest"):
        return
    side, sort = ("below", "lowest") if family_direction(system, family) > 0 else ("above", "highest")
    try:
        missed = count_before(system, family, count, target)
    except InputError as error:
        yield f"Further eigenvalues may lie {side} those listed: {error}."
        return
    if missed:
        measure = f", in {system.eigenvalue}^{system.power}" if system.power > 1 else ""
        verb = "lies" if missed == 1 else "lie"
        yield f"{eigenvalues_text(missed)} {verb} {side} those listed{measure}; --sort {sort} starts from the {sort}."
