"""A reading as a claim, tried on a few modes. This only identifies: every verdict comes from the judge."""

from __future__ import annotations

import contextlib
import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import Any

from flint import arb

from derivations.errors import InputError
from derivations.presets import PRESETS

from .._audit.claims.claim import Claim
from .._audit.claims.reading import claims_of
from .._audit.evidence.length import missing_power
from .._audit.evidence.printed import ROUNDED, TRUNCATED, WRONG, classify
from .._audit.explanations.hints import only_signs
from .._audit.given_values import LEAST_MODES
from .._audit.judge import judge
from .._audit.truth.samples import Samples, listed, samples
from .._audit.verdict import FEW_MODES, verdict
from .._formulas.names import EIGENVALUES, exchange
from .._formulas.syntax.read import read_name
from .._formulas.tree import Node, number, size, substitute, symbol, symbols, walk
from .._io.cells import significant_digits
from .._modes.choice import engine_for
from .._modes.quantities import Quantity
from .._numerics.precision import Imprecise, working_at
from .._problem.loading import load_problem
from .._problem.numbers import infinity
from .._problem.problems import Problem
from .._verdicts import Check
from .names import Name, Skip
from .reading.source import Place

SIZE_PER_EDIT = 15  # for a repair alone to identify a formula; a shorter one is near too many others
_BITS = 400


@dataclass(frozen=True)
class Reading:
    """One thing that a place may claim. `entry` has the keys of a claim, and `mode` sets its scale."""

    kind: str  # relation, eigenvalue, asymptote, mode, shape; quantity, zero mode, guess; column, numbers
    place: Place
    entry: Mapping[str, Any]
    define: Mapping[str, Any]
    sources: Mapping[str, Place]  # of the definitions
    doubt: str  # why it must not be refuted
    stem: str  # the author's name for the mode or the eigenvalue
    mode: Reading | None = None
    symbol: Name | None = None  # whose meaning is guessed

    def places(self) -> list[Place]:
        return [self.place, *self.sources.values()]


@dataclass(frozen=True)
class Trial:
    problem: Problem
    eigenvalue: str
    length: str
    _claims: dict[str, Claim] = field(default_factory=dict)
    _checks: dict[str, Check] = field(default_factory=dict)

    @property
    def conventions(self) -> dict[str, Any]:
        return {"eigenvalue": self.eigenvalue} | ({"length": self.length} if self.length else {})

    def _parsed(self, entry: Mapping[str, Any], define: Mapping[str, Any]) -> Claim:
        table = self.conventions | {"define": define, "claim": [{"id": "mode", **entry}]}
        if (key := repr(table)) not in self._claims:
            try:
                claim = claims_of(table, self.problem, where="")[1][0]
                self._claims[key] = replace(claim, origin=None)  # a manuscript has no keys that a finding could name
            except InputError as error:
                raise Skip(re.sub(r"^: (claim 'mode': )?(column \d+, )?|; allowed: .*", "", str(error))) from None
        return self._claims[key]

    def claim(self, reading: Reading) -> Claim:
        entry = reading.entry
        if reading.kind == "guess":  # one formula is tried as many quantities, and parsed once
            first = {"quantity": "beta", "case": entry.get("case", "diagonal")}
            claim = self._parsed(first | {key: entry[key] for key in ("family", "latex")}, reading.define)
            what = Quantity(entry["quantity"], entry.get("derivative", 0), entry.get("power", 0))
            claim = replace(claim, quantity=what, case=entry.get("case"))
        else:
            claim = self._parsed(entry, reading.define)
        if not reading.mode:
            return claim
        mode = self.claim(reading.mode)
        return replace(claim, scales=(mode,), parameters=tuple(dict(claim.parameters + mode.parameters).items()))

    @contextlib.contextmanager
    def _sampled(self, claim: Claim, count: int = 0) -> Iterator[Samples]:
        try:
            with working_at(_BITS if claim.engine.closed_forms else 200):
                yield samples(claim, listed(claim, max(count, 4 if claim.is_mode else FEW_MODES)))
        except (Imprecise, InputError) as error:
            raise Skip(f"its true values are not known: {error}") from None

    def _pairs(self, claim: Claim) -> list[tuple[Any, Any]]:
        """Claimed and true values."""
        assert claim.tree
        with self._sampled(claim) as true:
            return list(zip(true.of(claim.tree)[true.wanted], true.true[true.wanted]))

    def _fits(self, claim: Claim) -> bool:
        assert claim.tree
        with self._sampled(claim) as true:
            misses = (true.of(claim.tree) - true.true)[true.wanted]
            return all(miss.is_finite() and 0 in miss and miss.rad() < 1e-10 for miss in misses)

    def holds(self, reading: Reading) -> bool:
        claim = self.claim(reading)
        if not claim.tree:
            return self.share_right(reading) == 1
        return self._fits(claim) and not (claim.length and missing_power(claim, claim.tree) != 0)

    def first(self, readings: Sequence[Reading]) -> Reading | None:
        """That holds. The fault of the likeliest one, if it has any, is the reason to skip them all."""
        faults = []
        for reading in readings:
            try:
                if self.holds(reading):
                    return reading
            except Skip as skip:
                if reading is readings[0]:
                    faults.append(skip)
        if faults:
            raise faults[0]
        return None

    def share_right(self, reading: Reading) -> float:
        """Of a column's numbers; 0 unless enough are near the true ones to tell that it lists this quantity."""
        printed = [Decimal(value) for value in reading.entry["values"][:50]]
        try:
            claim = self.claim(reading)
            with self._sampled(claim, len(printed)) as true:
                pairs = [(value, ball) for value, ball in zip(printed, true.true[:, 0]) if isinstance(ball, arb)]
                kinds = [classify(value, ball)[0] if value or 0 not in ball else ROUNDED for value, ball in pairs]
        except Skip:
            return 0
        right = sum(kind in (ROUNDED, TRUNCATED) for kind in kinds)
        telling = [significant_digits(value) > 2 for value, _ in pairs]
        near = sum(
            long and kind != WRONG and abs(float(value) - float(ball)) <= abs(float(ball)) / 200
            for long, kind, (value, ball) in zip(telling, kinds, pairs)
        )
        if reading.kind == "numbers":
            return right / len(printed) if near >= 2 and 3 * right >= 2 * len(printed) else 0
        return max(right, 0.5) / len(printed) if right == len(printed) or 2 * near > len(printed) else 0

    def without_other_roots(self, relations: Sequence[Reading]) -> Reading:
        for reading in filter(self.holds, relations):
            claim = self.claim(reading)
            if claim.tree and verdict(claim, claim.tree, FEW_MODES, 30).verdict != "refuted":
                return reading
        raise Skip("it holds at the eigenvalues, but has other roots too")

    def judged(self, reading: Reading) -> Check:
        claim = self.claim(reading)
        if (key := repr(reading)) not in self._checks:
            self._checks[key] = judge(claim, min(LEAST_MODES, claim.engine.pace.audit_modes), 30)
        return self._checks[key]

    def edits(self, reading: Reading) -> list[str]:
        """Of a proved repair."""
        return self.judged(reading).detail.get("repair", {}).get("edits", [])

    def faulty_definition(self, reading: Reading) -> Place | None:
        """Where the misprint is, if the repair is in a definition."""
        edited = re.match(r"in the definition of (\w+)", "".join(self.edits(reading)[:1])) if reading.sources else None
        own = (
            place
            for key, place in reading.sources.items()
            if edited and read_name(key.partition("(")[0]) in (edited[1], exchange(edited[1]))
        )
        return next(own, None)

    def is_a_slip(self, reading: Reading) -> bool:
        """Whether it is long, and a few edits within it repair it. Another quantity may well be a multiple of ours."""
        tree = self.claim(reading).tree
        most = size(tree) // SIZE_PER_EDIT if tree else 0
        return bool(most) and not self.is_multiple(reading) and 0 < len(self.edits(reading)) <= most

    def is_normalized(self, mode: Reading) -> bool:
        """Whether it is a product with a root that depends on λ, in a problem whose norm can have no weight."""
        claim = self.claim(mode)
        if not claim.tree or claim.tree.op not in ("mul", "div") or claim.length or not claim.engine.closed_forms:
            return False
        roots = (node for node in walk(claim.tree) if node.op == "sqrt" and size(node) > 5)
        return claim.exact.self_adjoint and any(symbols(root) & EIGENVALUES for root in roots)

    def is_multiple(self, reading: Reading) -> bool:
        """Whether it is off by a constant, a power of λ and signs at most."""
        claim = self.claim(reading)
        assert claim.tree
        with self._sampled(claim) as true:
            ratios, lam = abs(true.of(claim.tree) / true.true), true.symbols["lam_n"]
            rests = ([z for z in (ratios / lam**k)[true.wanted] if z.is_finite()] for k in range(-12, 13))
            return any(all(z.overlaps(rest[0]) for z in rest) for rest in rests)

    def remoteness(self, reading: Reading) -> float:
        sizes = [(float(abs(a)) + 1e-20) / (float(abs(b)) + 1e-20) for a, b in self._pairs(self.claim(reading))]
        return sum(abs(math.log(ratio)) if 0 < ratio < math.inf else math.inf for ratio in sizes)

    def has_values(self, reading: Reading) -> bool:
        return all(a.is_finite() and b.is_finite() for a, b in self._pairs(self.claim(reading)))

    def only_signs(self, reading: Reading) -> bool:
        claim = self.claim(reading)
        with self._sampled(claim) as true:
            return bool(claim.tree and only_signs(claim, claim.tree, true))

    def holds_at_unit_length(self, reading: Reading) -> bool:
        return self._fits(self.claim(reading))

    def holds_if_renumbered(self, reading: Reading) -> bool:
        claim = self.claim(reading)
        shifts = ({index: Node("add", (symbol(index), number(k))) for index in "nm"} for k in (-1, 1, 2))
        trees = (substitute(claim.tree, shift) for shift in shifts if claim.tree)
        return any(tree is not claim.tree and self._fits(replace(claim, tree=tree)) for tree in trees)

    def other_problem(self, readings: Iterable[Reading]) -> str:
        """A preset for which one of them holds."""
        whole = [reading for reading in readings if reading.entry["family"] == "all"]
        for name in (name for name, (order, *_) in PRESETS.items() if order == self.problem.order and whole):
            with contextlib.suppress(Skip):
                if Trial(load_problem(name), self.eigenvalue, self.length).first(whole):
                    return name
        return ""

    def spans(self, limits: Sequence[str]) -> bool:
        """Whether an integral with these limits, or with none, is over the whole interval."""
        if self.length or not limits:
            return tuple(limits) in ((), ("0", self.length))
        with contextlib.suppress(InputError):
            source = engine_for(self.problem)
            ends = [infinity(text) or source.points(text)[()] for text in map(plain_point, limits)]
            return tuple(ends) == source.system.interval
        return False


def plain_point(text: str) -> str:
    text = re.sub(r"\\[dt]?frac\s*\{?(\\?\w+?)\}?\s*\{?(\d+)\}?", r"\1/\2", text)
    return re.sub(r"[\\{}+ ]", "", text)
