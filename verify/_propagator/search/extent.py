"""How many eigenvalues a problem lists, and what is known of those that a list leaves out."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache

from derivations.errors import InputError

from ..._formulas.symbolic import value
from ..._numerics.arithmetic import root_of
from ..._numerics.precision import STEERING_BITS, working_at
from ..._problem.listing import ALONG_THE_AXIS, Extent, disc_extent, disc_text, eigenvalues_text
from ..._problem.system import System
from ..null import null_space, zero_multiplicity
from ..steps.cost import afford
from .lowest import family_direction
from .spectrum import spectrum, spectrum_seconds, surveyed
from .survey import SURVEY_BITS, Shortage


@lru_cache(maxsize=256)
def extent(system: System, family: str, most: int | None) -> Extent:
    """Of a list of at most so many eigenvalues. With `within`, None stands for all of them."""
    if system.listing.within:
        return _extent_of_disc(system, family, most)
    assert most is not None
    if family_direction(system, family):  # then there is no end to them
        return Extent(most)
    bound = _most_eigenvalues(system, family)
    if bound == 0:
        raise InputError(f"{system.name} has no eigenvalue other than 0")
    count = _count_found(system, family, min(most, bound or most))
    if count == most:
        return Extent(count)
    if count == bound:
        aside = ", 0 aside" if zero_multiplicity(system, family) else ""
        return Extent(
            count,
            f"There {'is' if count == 1 else 'are'} only {eigenvalues_text(count)}{aside}: "
            "the determinant of the conditions is a polynomial, and has no more roots.",
        )
    return Extent(count, f"Only {eigenvalues_text(count)} of the {most} turned up; more may lie further out.", False)


def _count_found(system: System, family: str, wanted: int) -> int:
    """How many of the wanted eigenvalues the search can enclose. If it finds none, that is an error."""
    count = wanted
    first_shortage = None
    while count > 0:
        afford(system, spectrum_seconds(system, family, count, SURVEY_BITS))
        try:
            surveyed(system, family, count)
        except Shortage as shortage:
            first_shortage = first_shortage or shortage
            count = min(shortage.found, count - 1)
        else:
            return count
    assert first_shortage
    raise first_shortage


def _extent_of_disc(system: System, family: str, most: int | None) -> Extent:
    total = spectrum(system, family, 0, SURVEY_BITS).listed
    found = disc_extent(listed_disc(system), total, most, zero_multiplicity(system, family) > 0)
    if system.listing.sort in ALONG_THE_AXIS and (missed := _count_skipped(system, family, found.count)):
        raise InputError(
            f"sort = {system.listing.sort} would leave out {eigenvalues_text(missed)} that the list should start with "
            f"or hold, as it has only those {listed_disc(system)}. Widen `within`, or leave it out"
        )
    return found


def _count_skipped(system: System, family: str, count: int) -> int:
    """The eigenvalues that a list from the end of a real spectrum leaves out before its last entry."""
    sign = family_direction(system, family)
    disc = spectrum(system, family, count, SURVEY_BITS)
    with working_at(STEERING_BITS):
        z = [sign * each.z.real for each in disc.eigenvalues]
        between = sum(bool(z[0] < each < z[count - 1]) for each in z[disc.listed :])
    return (count_before(system, family, count) or 0) + between


def _most_eigenvalues(system: System, family: str) -> int | None:
    """A bound on their number, an exact 0 aside, if only the conditions hold z. Then Δ is a polynomial in z."""
    if any(term.power for equation in system.all_equations for term in equation):
        return None
    total = 0
    for branch in system.branches(family).values():
        degree = sum(max(term.power for term in row) for row in branch.all_conditions)  # of Δ, at most
        zero = null_space(branch)
        if not zero.complete or zero.multiplicity > degree:
            return None  # Δ may vanish identically, and then the search says so
        total += degree - zero.multiplicity
    return total


def scope_text(system: System, family: str) -> str:
    """What a sentence about all eigenvalues must add, such as " (in the odd family, 0 aside)"; often nothing."""
    limits = [] if family == "all" else [f"in the {family} family"]
    if zero_multiplicity(system, family):
        limits.append("0 aside")
    return f" ({', '.join(limits)})" if limits else ""


def listed_disc(system: System) -> str:
    """The disc of a problem with `within`, such as "within 20 of 0"."""
    assert system.listing.within
    with working_at(STEERING_BITS):
        return disc_text(system.listing.within, root_of(value(system.near), system.power))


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
    if disc.before is None:
        raise InputError("counting them is too costly")
    listed = disc.eigenvalues[: min(count, disc.listed)]
    with working_at(STEERING_BITS):
        earlier = [other for other in disc.eigenvalues if all(sign * (each.z - other.z).real > 0 for each in listed)]
    return disc.before + len(earlier)


def notes_on_the_rest(system: System, family: str, count: int, target: int = SURVEY_BITS) -> Iterator[str]:
    """For a self-adjoint problem, says so if the first `count` listed eigenvalues are not the first of all."""
    if system.listing.sort in ALONG_THE_AXIS:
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
        fact = f"{eigenvalues_text(missed)} {verb} {side} those listed{measure}{scope_text(system, family)}"
        yield f"{fact}; --sort {sort} starts from the {sort}."
