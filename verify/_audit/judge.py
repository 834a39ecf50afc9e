"""The verdict on one claim."""

from __future__ import annotations

import contextlib
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache, partial
from typing import Any

import numpy as np
from flint import arb

from derivations.errors import InputError
from derivations.families import branches

from .._formulas.symbolic import point_text
from .._formulas.syntax.printing import to_latex, to_plain
from .._formulas.tree import Node, rewrite, walk
from .._io.cells import significant_digits
from .._modes.choice import engine_for
from .._modes.interface import ClosedForms
from .._numerics.arithmetic import each
from .._numerics.precision import Imprecise, bits, refine, working_at
from .._problem.reading import parameter_values
from .._verdicts import UNSETTLED, VERDICTS, Check, certify
from .claims.claim import OF_CLOSED_FORMS, Claim
from .evidence.branch_cuts import on_either_side
from .evidence.extra_roots import among_the_eigenvalues, on_the_positive_axis, without_gaps
from .evidence.length import missing_power, stretched
from .evidence.other_values import at_other_values, with_engine
from .evidence.printed import judge_numbers
from .evidence.shapes import judge_shapes
from .explanations.hints import SIGNS, convention, only_signs
from .explanations.length_keys import passing_keys
from .explanations.repair import repairs
from .orders import in_another_order
from .proofs import parameters
from .proofs.proof import prove
from .proofs.relation import judge_exactly
from .proofs.spelling import proved_in_its_scale, without_roots
from .proofs.zeros import with_exact_zeros
from .truth.derived import derived_latex
from .truth.samples import ARRAYS, Samples, listed, samples

USUAL_MODES, FEW_MODES = 100, 6  # by default, with closed forms and without
LEAST_MODES = 24  # in each branch; the proofs sample this many
MOST_MODES = 200  # of a matrix, and of functions that are bounded on the whole interval
MODES_AT_OTHER_VALUES = 3  # of the parameters
DEEP_DIGITS = 1000
GUARD_BITS = 200  # in a search for a witness, which is made at one precision
CURSORY_DIGITS, CURSORY_GUARD_BITS = 15, 50  # where a single parameter changes
HINT_DIGITS = 30  # to which a repair or another convention is tried
OTHER_LENGTHS = (Fraction(2), Fraction(3, 7))


def default_modes(claim: Claim) -> int:
    return claim.engine.pace.audit_modes


def judge(claim: Claim, modes: int, digits: int) -> Check:
    scales = [_verdict_on_mode(mode, modes, digits) for mode in claim.scales]
    weakest = max(scales, key=lambda check: VERDICTS.index(check.verdict), default=None)
    if weakest and weakest.verdict in ("refuted", "undecided"):
        check = Check(claim.id, "undecided", None, f"the key {weakest.id} is {weakest.verdict}, so it sets no scale")
    else:
        check = _with_length_keys(claim, _judge(claim, modes, digits), modes)
        if weakest and VERDICTS.index(check.verdict) < VERDICTS.index(weakest.verdict):
            summary = f"{check.summary}, given the key {weakest.id}, which {weakest.summary}"
            check = replace(check, verdict=weakest.verdict, digits=check.digits or digits, summary=summary)
    check = replace(check, detail=_reading(claim) | check.detail)
    if claim.parameters and "parameters" not in check.detail:
        given = ", ".join(f"{name} = {point_text(value)}" for name, value in claim.parameters)
        check = replace(check, summary=f"at {given}: {check.summary}")
    about = {"quantity": str(claim.quantity), "family": claim.family} | (
        {"source": claim.source} if claim.source else {}
    )
    return replace(check, expect=claim.expect, detail=about | check.detail)


@lru_cache(maxsize=16)
def _verdict_on_mode(mode: Claim, modes: int, digits: int) -> Check:
    return _in_any_order(mode, modes, digits)


def _in_any_order(claim: Claim, modes: int, digits: int) -> Check:
    """The verdict in the problem's order of eigenvalues, or in another usual one that suits the claim better."""

    def as_listed(claim: Claim) -> Check:
        return verdict(claim, claim.tree, modes, digits, final=True) if claim.tree else _printed(claim)

    check = as_listed(claim)
    return (check.verdict == "refuted" and in_another_order(claim, check, modes, as_listed)) or check


def _tree(claim: Claim) -> Node:
    assert claim.tree
    return claim.tree


def _reading(claim: Claim) -> dict[str, Any]:
    trees = [tree for tree in (claim.tree, claim.quantity.as_) if tree]
    named = {node.name: to_plain(node.args[0]) for tree in trees for node in walk(tree) if node.op == "named"}
    named = {name: text for name, text in named.items() if name not in (text, claim.length and claim.length.name)}
    detail: dict[str, Any] = {"read as": " = ".join(map(to_plain, trees[::-1]))} if trees else {}
    return detail | ({"latex": to_latex(claim.tree)} if claim.tree else {}) | ({"where": named} if named else {})


def _with_zeros(claim: Claim, true: Samples) -> Samples:
    values = true.true if claim.two_indices else true.true[:, 0]
    exact = with_exact_zeros(values, claim.engine, claim.family, claim.quantity, False, claim.case)
    return replace(true, true=exact.reshape(true.true.shape))


def judged(claim: Claim, modes: int, digits: int) -> list[Check]:
    """`judge` as a task."""
    return [judge(claim, modes, digits)]


def _printed(claim: Claim) -> Check:
    if claim.length and claim.length.printed_at != 1:
        claim = stretched(claim, claim.length.printed_at)
    rows = claim.values if claim.two_indices else tuple((value,) for value in claim.values[0])

    count = max(len(rows), *map(len, rows), 1 + claim.has_closed_forms)
    if (known := claim.engine.extent(claim.family, count)).count < count:
        summary = f"it has {count} modes. {known.note.removesuffix('.')}"
        witness = {"claimed": f"{count} modes", "true": f"{known.count} modes"}
        if known.settled:
            return Check(claim.id, "refuted", None, summary, {"witness": witness, "finding": summary})
        return Check(claim.id, "undecided", None, summary)

    def compared(claim: Claim) -> Check:
        true = samples(claim, count)
        true = _with_zeros(claim, true) if not all(map(all, rows)) else true
        places = ((n, m, printed) for n, row in enumerate(rows) for m, printed in enumerate(row) if true.wanted[n, m])
        entries = [(true.where(n, m), printed, true.true[n, m]) for n, m, printed in places]
        return judge_numbers(claim.id, entries) if entries else Check(claim.id, "undecided", None, "no value applies")

    digits = max(significant_digits(value) for row in rows for value in row) + 50
    compute = partial(on_either_side, claim, count, compared)
    return claim.engine.pace.refine(digits, compute, lambda check: check.verdict != "undecided")


def _compare(claim: Claim, tree: Node, true: Samples, digits: int) -> Check:
    wanted, claimed, scale = true.wanted, true.of(tree), true.scale
    if claim.quantity.name == "relation":
        # A zero is held to its digits if the formula is that much smaller there than a little way off.
        nudged = {name: value * (1 + arb(2) ** -20) for name, value in true.symbols.items() if name != "i"}
        scale = replace(true, symbols={**true.symbols, **nudged}).of(tree)
    places = np.argwhere(wanted).tolist()
    return certify(
        claim.id, "", claimed[wanted], true.true[wanted], scale[wanted], digits, lambda i: true.where(*places[i])
    )


def verdict(claim: Claim, tree: Node, modes: int, digits: int, final: bool = False) -> Check:
    """A formula that holds for L = 1 holds for every L if it has the right dimension.

    Only a `final` verdict looks beyond the given values of the parameters.
    """
    claim = replace(claim, tree=tree)
    check = _at_unit_length(claim, modes, digits)
    if final and check.verdict not in ("refuted", "undecided"):
        check = _for_all_values(claim, _at_late_modes(claim, check, modes, digits), digits)
    if not (length := claim.length) or check.verdict in ("refuted", "undecided"):
        return check
    name, missing = length.name, missing_power(claim, tree)
    if missing == 0:
        condition = "" if length.alone else ", with the problem's constants free of dimension"
        return replace(check, summary=f"{check.summary}; for every {name}{condition}")
    for value in OTHER_LENGTHS:
        other = stretched(claim, value)
        if found := _early_witness(other, _tree(other), digits, min(max(modes, 2), 8)):
            if not length.alone:
                cause = "at other lengths that depends on the dimensions of the problem's constants"
                return Check(claim.id, "undecided", None, f"it holds for {name} = 1; {cause}")
            where = {key.replace("x", f"x/{name}"): text for key, text in found.detail["witness"].items()}
            factor = name + ("" if missing == 1 else f"^({missing})")
            finding = f"it holds only for {name} = 1" + f": it lacks a factor {factor}" * bool(missing)
            return replace(found, summary=finding, detail={"witness": {name: str(value)} | where, "finding": finding})
    tried = ", ".join(map(str, OTHER_LENGTHS))
    return Check(claim.id, "agrees", digits, f"it matches at {name} = 1, {tried}, but has no single dimension")


def _at_late_modes(claim: Claim, check: Check, modes: int, digits: int) -> Check:
    """A formula that closed forms in symbols do not prove may have a pole, or change its sign, at a later mode."""
    if claim.has_closed_forms or not FEW_MODES <= modes < LEAST_MODES:
        return check
    if parameters.in_symbols(claim) and not parameters.is_proved(claim):
        return _at_unit_length(claim, LEAST_MODES, digits)
    return check


def _for_all_values(claim: Claim, check: Check, digits: int) -> Check:
    """For a formula that holds at the given values: a proof, or else a search for a witness at others."""
    if check.verdict in ("refuted", "undecided"):
        return check
    general = claim.is_general
    if not claim.owner or claim.owner._is_bare or (check.verdict == "proved" and not general):
        return check
    free = parameters.free_parameters(claim.owner)
    if parameters.is_proved(claim):
        what = "its positive zeros are exactly the positive eigenvalues"
        what = what if claim.quantity.name == "relation" else "an exact identity, for every positive eigenvalue"
        every = f"for all real {', '.join(free)}: " if general else ""
        exception = ", wherever it has a real value" if general else ""
        detail = {"parameters": "all real values"} if general else {}
        return Check(claim.id, "proved", None, f"{every}{what}{exception}", detail)
    if not general:
        return check
    for values, readings in at_other_values(claim):
        found = _witness_against_all(readings, digits, cursory=len(values) < len(free))
        if found:
            given = ", ".join(
                f"{name} = {point_text(value)}" for name, value in parameter_values(claim.owner._definition).items()
            )
            finding = f"it holds at {given}, but not at {', '.join(map(' = '.join, values.items()))}"
            witness = values | found.detail.get("witness", {})
            return replace(
                found, summary=finding, detail={"witness": witness, "finding": finding, "parameters": values}
            )
    if check.verdict == "proved":
        return replace(check, verdict="certified", digits=digits, summary=f"{check.summary}; no proof for other values")
    return check


def _witness_against_all(readings: list[Claim], digits: int, cursory: bool) -> Check | None:
    """The refutation of the first of these claims, if each of them has one on the first few modes.

    A cursory search compares few digits, and seeks no further roots of a relation.
    """
    digits, guard = (CURSORY_DIGITS, CURSORY_GUARD_BITS) if cursory else (digits, GUARD_BITS)
    refutations = []
    for claim in readings:
        found = None
        with contextlib.suppress(Imprecise, InputError):
            found = _early_witness(claim, _tree(claim), digits, MODES_AT_OTHER_VALUES, guard)
            if not (found or cursory) and claim.quantity.name == "relation":  # it may have gained a root
                found = _at_unit_length(claim, MODES_AT_OTHER_VALUES, CURSORY_DIGITS)
        if not found or found.verdict != "refuted":
            return None
        refutations.append(found)
    return refutations[0]


def _at_unit_length(claim: Claim, modes: int, digits: int) -> Check:
    claim = without_gaps(claim)
    exact = claim.has_closed_forms
    count = listed(claim, min(modes, MOST_MODES) if claim.two_indices else modes)
    if exact:
        count = max(count, LEAST_MODES * len(branches(claim.exact, claim.family)))
        if claim.two_indices and (early := _early_witness(claim, _tree(claim), digits)):
            return early

    def attempt(claim: Claim) -> Check:
        # The claim's own tree stays as it is written, for the proof in symbols.
        formula = rewrite(_tree(claim), without_roots) if exact else _tree(claim)
        true = samples(claim, count)
        check = _compare(claim, formula, true, digits)
        if check.verdict == "undecided":
            return replace(check, digits=None, summary=_obstacle(claim, formula, true))
        if check.verdict != "certified":
            return check
        return (_strengthened if exact else _on_the_modes_named)(claim, formula, true, digits)

    # Textbook forms cancel like a power of exp(λ·length), and lose that many bits.
    return refine(
        digits,
        lambda: on_either_side(claim, count, attempt),
        lambda check: not check.summary.startswith(UNSETTLED),
        cap=20 * count,
        tries=99 if exact else 3,
    )


def _obstacle(claim: Claim, tree: Node, true: Samples) -> str:
    if not true.wanted.any():
        return "it needs two modes or more"
    if not all(ball.is_finite() for ball in true.true.flat):
        if claim.quantity.as_:
            return f"{UNSETTLED}: its function of λ has no value"
        if claim.own_modes and (claim.has_closed_forms or all(true.modes.multiplicity == 1)):
            return f"{UNSETTLED}: the formula for the modes has no value, or cannot be told from 0"
        return "the modes of a repeated eigenvalue are not determined"
    undefined = np.argwhere(true.wanted & ~each(lambda ball: ball.is_finite(), true.of(tree), bool)).tolist()
    if not undefined:
        return UNSETTLED
    return f"{UNSETTLED}: it has no {'real ' * (true.algebra is ARRAYS)}value at " + ", ".join(
        f"{k} = {v}" for k, v in true.where(*undefined[0]).items()
    )


def _early_witness(claim: Claim, tree: Node, digits: int, count: int = 8, guard: int = GUARD_BITS) -> Check | None:
    claim = without_gaps(claim)
    count = listed(claim, count)

    def compared(claim: Claim) -> Check:
        return _compare(claim, _tree(claim), samples(claim, count), digits)

    with working_at(bits(digits) + guard), contextlib.suppress(Imprecise):
        if (check := on_either_side(replace(claim, tree=tree), count, compared)).verdict == "refuted":
            return check
    return None


def _strengthened(claim: Claim, tree: Node, true: Samples, digits: int) -> Check:
    """From agreement on the samples to a proof; failing that, a last search for a witness far down the digits."""
    if claim.quantity.name == "relation":
        check = judge_exactly(claim, tree, true.modes, digits) or on_the_positive_axis(claim, tree, true.modes, digits)
    elif (
        (claim.is_general and parameters.is_proved(claim))
        or prove(claim, tree, true)
        or proved_in_its_scale(claim, tree, true)
    ):
        return Check(claim.id, "proved", None, "an exact identity, for every mode")
    elif claim.quantity.name == "psi" and claim.quantity.at is None:
        check = judge_shapes(claim, tree, true, min(len(true.modes), MOST_MODES), digits)
    else:
        check = _entry_by_entry(claim, tree, _with_zeros(claim, true), digits)
    final = check.verdict in ("proved", "refuted")
    return (not final and _early_witness(claim, tree, max(DEEP_DIGITS, 2 * digits))) or check


def _on_the_modes_named(claim: Claim, tree: Node, true: Samples, digits: int) -> Check:
    """Without closed forms nothing is proved, not even that a value is 0."""
    if claim.quantity.name == "relation":
        return among_the_eigenvalues(claim, tree, true.modes, digits)
    if claim.quantity.name == "psi" and claim.quantity.at is None:
        return judge_shapes(claim, tree, true, len(true.modes), digits)
    tiny = true.wanted & each(lambda ball: 0 in ball and not ball.is_zero(), true.true, bool)
    check = _entry_by_entry(
        claim, tree, replace(true, true=np.where(tiny, np.array(arb(0), object), true.true)), digits
    )
    if tiny.any() and check.verdict in ("certified", "refuted"):
        summary = f"matches for the first {len(true.modes)} modes, but {tiny.sum()} true values cannot be told from 0"
        return Check(claim.id, "agrees", digits, summary)
    return check


def _entry_by_entry(claim: Claim, tree: Node, true: Samples, digits: int) -> Check:
    """Each entry is held to its own size, however small. Only an exact zero is held to the scale."""
    scale = np.where(each(lambda ball: ball.is_zero(), true.true, bool), true.scale, true.true)
    check = _compare(claim, tree, replace(true, scale=scale), digits)
    if check.verdict == "undecided":
        return replace(check, digits=None, summary=f"{UNSETTLED}: a true value cannot be told from 0")
    summary = f"holds for {'n, m' if claim.two_indices else true.letter} ≤ {len(true.modes)}; no exact proof applies"
    return replace(check, summary=summary) if check.verdict == "certified" else check


def _few_samples(claim: Claim, modes: int) -> Samples:
    return samples(claim, 12 if claim.has_closed_forms else listed(claim, min(modes, 12)))


def _with_hint(claim: Claim, check: Check, modes: int) -> Check:
    def holds(other: Claim) -> bool:
        found = verdict(other, other.tree, min(modes, LEAST_MODES), HINT_DIGITS) if other.tree else _printed(other)
        return found.verdict not in ("refuted", "undecided")

    few = _few_samples(claim, modes)
    witness = check.detail.get("witness", {})
    if max(witness.get("n", 0), witness.get("m", 0)) > len(few.modes):
        return check  # the first modes are right, so they show no other convention
    hint = convention(claim, few, holds, "repair" in check.detail)
    summary = check.summary if check.summary == SIGNS else "; ".join(filter(None, (check.summary, hint)))
    return (
        replace(check, summary=summary, detail={"finding": hint, "convention": hint} | check.detail) if hint else check
    )


def _with_length_keys(claim: Claim, check: Check, modes: int) -> Check:
    """The check, led by the keys about the source's length with which a claim that fails would pass."""
    # With a spring, a formula of another dimension is undecided.
    lacks_dimension = claim.length and claim.tree and missing_power(claim, claim.tree) != 0
    if not (check.verdict == "refuted" or (check.verdict == "undecided" and lacks_dimension)):
        return check

    def passes(other: Claim) -> bool:
        if other.tree and other.quantity.name not in OF_CLOSED_FORMS:
            # Two modes from the propagator dismiss most keys, without a derivation on another interval.
            assert other.owner
            if _early_witness(with_engine(other, engine_for(other.owner, derive=False)), other.tree, HINT_DIGITS, 2):
                return False
        count = min(modes, LEAST_MODES)
        for part in (*other.scales, other):
            found = verdict(part, part.tree, count, HINT_DIGITS, final=True) if part.tree else _printed(part)
            if found.verdict in ("refuted", "undecided"):
                return False
        return True

    if not (hint := passing_keys(claim, passes)):
        return check
    summary = f"{hint}; as the file stands, {check.summary}"
    return replace(check, summary=summary, detail=check.detail | {"finding": summary, "convention": hint})


def _with_repair(claim: Claim, check: Check, modes: int) -> Check:
    tree, true = _tree(claim), _few_samples(claim, modes)
    if only_signs(claim, tree, true):
        return replace(check, summary=SIGNS, detail=check.detail | {"finding": SIGNS})
    for repaired, edits in repairs(claim, tree, true) if claim.is_repairable else ():
        if verdict(claim, repaired, LEAST_MODES, HINT_DIGITS).verdict == "proved":
            repair = {"edits": edits, "formula": to_plain(repaired), "latex": to_latex(repaired)}
            return replace(check, summary="; ".join(edits), detail=check.detail | {"repair": repair})
    return check


def _judge(claim: Claim, modes: int, digits: int) -> Check:
    """With whatever explains a refutation."""
    check = _verdict_on_mode(claim, modes, digits) if claim.shape else _in_any_order(claim, modes, digits)
    if check.verdict != "refuted" or check.detail.keys() & {"finding", "order"}:
        return check
    exact = claim.has_closed_forms
    with working_at(600 if exact else bits(max(digits, 50)) + 80), contextlib.suppress(Imprecise):
        check = _with_repair(claim, check, modes) if claim.tree else check
        check = _with_hint(claim, check, modes) if claim.tree or claim.other_scales else check
    if claim.tree and not (claim.quantity.as_ or claim.scales or claim.length) and (forms := parameters.shown(claim)):
        with contextlib.suppress(InputError):
            check = replace(
                check, detail={"derived": derived_latex(replace(claim, engine=ClosedForms(forms)))} | check.detail
            )
    false = "false" + ", and no repair was found" * claim.is_repairable
    usual = "an eigenvalue is not among its roots" if claim.quantity.name == "relation" else false
    return replace(check, summary=check.summary or usual)
