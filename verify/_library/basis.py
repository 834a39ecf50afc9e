"""The library's view of a problem: its modes as numbers."""

from __future__ import annotations

import concurrent.futures
import warnings
from collections.abc import Iterable, Iterator
from concurrent.futures import Executor
from contextlib import nullcontext
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np

from derivations.errors import InputError
from derivations.families import branches
from derivations.limits import checked

from .._audit.claims.conventions import Conventions
from .._formulas.symbolic import Point
from .._formulas.tree import Node
from .._modes.choice import engine_for, engines_for_table
from .._modes.divergence import cause
from .._modes.interface import ClosedForms, Engine
from .._modes.quantities import Quantity, quantity
from .._modes.values import certified, first_modes
from .._numerics.arithmetic import Array, each, to_mpf
from .._numerics.cost import FLOAT_DIGITS
from .._numerics.precision import accurate, in_float64
from .._numerics.sharing import offering
from .._problem.listing import Extent
from .._problem.loading import ProblemLike, load_problem
from .._problem.problems import Problem, Values

USUAL_MODES = 10
ARITHMETICS = ("numpy", "mpmath", "arb")
NEAR_ZERO = "some entries cannot be told from 0, so their digits are not certified"
UNDETERMINED = "some modes are not determined: their eigenvalue is repeated, their norm diverges, or they start with 0"
_REPEATED = (
    "Eigenvalues with a multiplicity above 1 did not separate at the precision cap: they are repeated, or agree to 60 "
    "more digits."
)
_USERS_FRAME = 3  # a warning points past `_values` and the public method, at the line that called it


@dataclass(frozen=True)
class _Request:
    """The checked arguments of a `Basis`, which are also its attributes."""

    problem: Problem
    family: str
    modes: int | None  # None for all that `within` lists
    digits: int
    arithmetic: str
    zero_modes: bool


class Basis(_Request):
    """The first eigenvalues λ_m and modes ψ_m of a problem, as numbers.

    The modes have unit L² norm, summed over the unknowns of a system. Each numerical method returns a NumPy array whose
    first axis runs over `indices`, and computes it only when it is called. A complex value is a complex number of
    NumPy, mpmath or Arb.

    Parameters
    ----------
    problem : str, path or Problem
        The name of a preset or an example, a TOML file, or a `Problem`.
    family : {"all", "even", "odd"}
        Which modes to list. Only a problem whose halves mirror each other has even and odd ones.
    modes : int, optional
        How many modes to list. The default is 10; with `within`, it is all of those in the disc.
    digits : int
        The significant digits to certify. It does not apply to float64.
    arithmetic : {"mpmath", "arb", "numpy"}
        The type of the entries: mpmath numbers with `digits` certified digits, python-flint balls that are at least
        that tight, or float64, which is not certified.
    zero_modes : bool
        Whether to list the modes with λ = 0 too, before the others.
    set : dict, optional
        New values for the problem's parameters, by name.
    near : number or str, optional
        The centre of the list of eigenvalues, in place of the problem's own, which is 0 by default.
    sort : str, optional
        The order of the list: "nearest", "lowest" or "highest"; or, with `within`, "real" or "imag" for a falling
        part, and "rising-real" or "rising-imag" for a rising one.
    within : number or str, optional
        List all eigenvalues that are at most this far from `near`.
    executor : concurrent.futures.ProcessPoolExecutor, optional
        Processes that share a long list of eigenvalues. The values do not depend on it.

    Raises
    ------
    InputError
        If an argument is invalid. A method raises it if its work would exceed the limits on time or memory.

    Examples
    --------
    >>> import mpmath, verify
    >>> beam = verify.Basis("cantilever", modes=3, digits=30)
    >>> mpmath.nstr(beam.eigenvalues()[0], 25)
    '1.875104068711961166445308'
    """

    _executor: Executor | None = None

    def __init__(
        self,
        problem: ProblemLike = "thin-film",
        family: str = "all",
        *,
        modes: int | None = None,
        digits: int = 50,
        arithmetic: str = "mpmath",
        zero_modes: bool = False,
        set: Values = None,
        near: Any = None,
        sort: str | None = None,
        within: Any = None,
        executor: Executor | None = None,
    ) -> None:
        if executor is not None and not isinstance(executor, concurrent.futures.ProcessPoolExecutor):
            raise InputError("executor must be a ProcessPoolExecutor, as threads would wait for each other's precision")
        object.__setattr__(self, "_executor", executor)
        problem = load_problem(problem, set=set, near=near, sort=sort, within=within)
        branches(problem, family)  # refuses a family that the problem lacks
        if arithmetic not in ARITHMETICS:
            raise InputError(f"arithmetic must be one of {', '.join(ARITHMETICS)}, not {arithmetic!r}")
        if modes is None and not problem._system.listing.within:
            modes = USUAL_MODES
        if modes is not None:
            modes = checked(modes, "modes")
        super().__init__(problem, family, modes, checked(digits, "digits"), arithmetic, bool(zero_modes))

    def _engines(self, what: Quantity | None = None) -> Iterator[Engine]:
        """The engines to try in turn for a quantity. Only closed forms have adjoint modes.

        Usually there is one. A small table of a high order with several springs tries the propagator first, and then
        the closed forms, which take longer to derive but prove more zeros.
        """
        if what and what.adjoint:
            return iter([engine_for(self.problem, self.family)])
        engines = engines_for_table(self.problem, self.family, self.modes, self.digits)
        if what and isinstance(what.at, Node):
            return islice(engines, 1)  # a Node is an irrational point, which only the propagator takes
        return engines

    @cached_property
    def _engine(self) -> Engine:
        return next(self._engines())

    @cached_property
    def _extent(self) -> Extent:
        return self._engine.extent(self.family, self.modes)

    @property
    def _count(self) -> int:
        """The modes that are listed, those with λ = 0 aside. A problem may have fewer than were asked for."""
        return self._extent.count

    @property
    def _window(self) -> tuple[Point, Point]:
        """The interval, with an infinite end moved to where the listed modes have faded."""
        system = self._engine.system
        return self._engine.window(self.family, self._count) if any(system.infinite) else system.interval

    def notes(self) -> list[str]:
        """Say what the list of eigenvalues leaves out, and what else its reader should know.

        Returns
        -------
        list of str
            Sentences on eigenvalues below those listed, on further bound states, on the solutions that were kept at a
            singular end, and on repeated eigenvalues. The list is often empty.

        Examples
        --------
        >>> import verify
        >>> verify.Basis("pinned-beam", modes=1, near=6).notes()
        ['1 eigenvalue lies below ...']
        """
        own = [self._extent.note] if self._extent.note else []
        return own + self._engine.notes(self.family, self._count, self.digits) + self._notes_on_repeats()

    def _notes_on_repeats(self) -> list[str]:
        """If some eigenvalues could not be told apart, a note that says so, and whether their modes are known."""
        if self._engine.closed_forms:  # their eigenvalues are simple
            return []
        modes = first_modes(self._engine, self.family, self._count, self.digits, self.zero_modes)
        is_repeated = modes.multiplicity > 1
        if not is_repeated.any():
            return []
        is_known = modes.determined[is_repeated]
        if is_known.all():
            return [f"{_REPEATED} Their modes are determined all the same, by symmetry or by exact algebra."]
        if is_known.any():
            unknown = ", ".join(map(str, modes.index[is_repeated][~is_known]))
            return [f"{_REPEATED} Their modes are not determined for m = {unknown}."]
        return [f"{_REPEATED} Their modes are not determined."]

    @property
    def indices(self) -> range:
        """The number m of each listed mode. Modes with λ = 0, if they were asked for, come first and end at m = 0.

        Examples
        --------
        >>> import verify
        >>> list(verify.Basis("free-beam", modes=3, zero_modes=True).indices)
        [-1, 0, 1, 2, 3]
        """
        zeros = self._engine.zero_count(self.family) if self.zero_modes else 0
        return range(1 - zeros, self._count + 1)

    def eigenvalues(self, *, as_: str | None = None) -> Array:
        """Compute the eigenvalues λ_m, or a function of them.

        Parameters
        ----------
        as_ : str, optional
            A formula to compute in place of λ_m. It may use `lam`, `m`, the first eigenvalue `lam_1` and the
            problem's parameters.

        Returns
        -------
        ndarray
            One value for each mode.

        Examples
        --------
        >>> import verify
        >>> beam = verify.Basis("cantilever", modes=3, arithmetic="numpy")
        >>> beam.eigenvalues().round(4)
        array([1.8751, 4.6941, 7.8548])
        >>> beam.eigenvalues(as_="(lam/lam_1)^2").round(4)
        array([ 1.    ,  6.2669, 17.5475])
        """
        formula = Conventions(self.problem).function_of_lambda(as_)
        return self._values(quantity("lambda", as_=formula))

    def multiplicities(self) -> Array:
        """Count how often each eigenvalue is repeated.

        Returns
        -------
        ndarray of int
            For each mode, how many eigenvalues of its parity could not be told from its own, itself included.

        Examples
        --------
        >>> import verify
        >>> verify.Basis("cantilever", modes=3).multiplicities().tolist()
        [1, 1, 1]
        """
        return first_modes(self._engine, self.family, self._count, self.digits, self.zero_modes).multiplicity

    def sweep(self, name: str, values: Iterable[Any]) -> list[Basis]:
        """Repeat this basis for several values of a parameter.

        Parameters
        ----------
        name : str
            A parameter of the problem.
        values : iterable of numbers or str
            Its values. They are exact, so 0.1 is 1/10, and a string may be a constant formula such as "pi/2".

        Returns
        -------
        list of Basis
            One basis for each value, with all other settings unchanged.

        Examples
        --------
        >>> import verify
        >>> beam = verify.Basis("tip-mass", modes=1, arithmetic="numpy")
        >>> [f"{basis.eigenvalues()[0]:.4f}" for basis in beam.sweep("r", [0.2, 1])]
        ['1.6164', '1.2479']
        """
        # near, sort and within are part of the problem, so they carry over.
        return [replace(self, problem=load_problem(self.problem, set={name: value})) for value in values]

    def psi(self, x: Any, derivative: int = 0, *, adjoint: bool = False, unknown: str | None = None) -> Array:
        """Evaluate the modes ψ_m, or one of their derivatives.

        Parameters
        ----------
        x : number, str or array_like
            A point of the interval, or several. Points are exact: 0.9 is 9/10, and "1/3" is one third.
        derivative : int
            How often to differentiate.
        adjoint : bool
            Whether to evaluate the biorthogonal partners ψ*_m instead. They need closed forms.
        unknown : str, optional
            In a system, the name of the unknown that ψ stands for. The default is the first.

        Returns
        -------
        ndarray
            The first axis runs over the modes, and any further axes are those of `x`.

        Examples
        --------
        >>> import verify
        >>> verify.Basis("cantilever", modes=2, arithmetic="numpy").psi([0.5, 1]).round(4)
        array([[ 0.679 ,  2.    ],
               [ 1.4273, -2.    ]])
        """
        what = quantity("psi", derivative, adjoint=adjoint, free_x=True).of(self.problem._system, unknown)
        points = self._engine.points(x)
        by_point = np.array([self._values(replace(what, at=point)) for point in points.flat])
        return by_point.T.reshape(len(self.indices), *points.shape)

    def inner(
        self,
        derivative: int = 0,
        test_derivative: int = 0,
        power: int = 0,
        *,
        adjoint: bool = False,
        unknown: str | None = None,
    ) -> Array:
        """Compute the matrix of the integrals ⟨x^p ψ_n^(d), ψ_m^(j)⟩, in which the second factor is conjugated.

        Parameters
        ----------
        derivative : int
            The order d of the derivative of ψ_n.
        test_derivative : int
            The order j of the derivative of ψ_m.
        power : int
            The power p of x.
        adjoint : bool
            Whether the biorthogonal partner ψ*_m stands for ψ_m. It needs closed forms.
        unknown : str, optional
            In a system, the name of the unknown that ψ stands for. The default is the first.

        Returns
        -------
        ndarray
            A square matrix, with a row for each n and a column for each m.

        Examples
        --------
        The bending stiffness of the first mode of a cantilever is λ_1⁴.

        >>> import verify
        >>> verify.Basis("cantilever", modes=1, arithmetic="numpy").inner(2, 2).round(4)
        array([[12.3624]])
        """
        what = quantity("inner", derivative, power, adjoint=adjoint, test_derivative=test_derivative)
        return self._values(what.of(self.problem._system, unknown))

    def beta(self, *, unknown: str | None = None) -> Array:
        """Compute β_nm = ⟨ψ_n″, ψ_m⟩, the Galerkin matrix of the second derivative.

        Parameters
        ----------
        unknown : str, optional
            In a system, the name of the unknown that ψ stands for. The default is the first.

        Returns
        -------
        ndarray
            A square matrix, with a row for each n and a column for each m.

        Examples
        --------
        >>> import verify
        >>> verify.Basis("cantilever", modes=2, arithmetic="numpy").beta().round(3)
        array([[  0.858,   1.874],
               [-11.743, -13.294]])
        """
        return self.inner(2, unknown=unknown)

    def gamma(self, *, unknown: str | None = None) -> Array:
        """Compute γ_nm = ⟨ψ_n⁗, ψ_m⟩, the Galerkin matrix of the fourth derivative.

        Parameters
        ----------
        unknown : str, optional
            In a system, the name of the unknown that ψ stands for. The default is the first.

        Returns
        -------
        ndarray
            A square matrix, with a row for each n and a column for each m.

        Examples
        --------
        >>> import verify
        >>> verify.Basis("cantilever", modes=2, arithmetic="numpy").gamma().diagonal().round(2)
        array([ 12.36, 485.52])
        """
        return self.inner(4, unknown=unknown)

    def chi(self, power: int, *, adjoint: bool = False, unknown: str | None = None) -> Array:
        """Compute the moments χ_m = ⟨x^p, ψ_m⟩.

        Parameters
        ----------
        power : int
            The power p of x.
        adjoint : bool
            Whether the biorthogonal partner ψ*_m stands for ψ_m. It needs closed forms.
        unknown : str, optional
            In a system, the name of the unknown that ψ stands for. The default is the first.

        Returns
        -------
        ndarray
            One value for each mode.

        Examples
        --------
        >>> import verify
        >>> verify.Basis("cantilever", modes=2, arithmetic="numpy").chi(1).round(4)
        array([0.5688, 0.0908])
        """
        return self._values(quantity("chi", power=power, adjoint=adjoint).of(self.problem._system, unknown))

    def plot(self, *, unknown: str | None = None) -> Any:
        """Draw the first four modes of each family, whatever `modes` is.

        Parameters
        ----------
        unknown : str, optional
            In a system, the name of the unknown that ψ stands for. The default is the first.

        Returns
        -------
        matplotlib.figure.Figure
            The figure. A notebook shows it, and its method `savefig` writes it to a file.

        Examples
        --------
        >>> import verify
        >>> verify.Basis("cantilever").plot().savefig("modes.png")
        """
        from .figures import eigenfunctions

        return eigenfunctions(self._engine, self.family, unknown)

    def _values(self, what: Quantity) -> Array:
        """The quantity in the basis's arithmetic. A warning says if an entry or a mode is lacking."""
        in_floats = self.arithmetic == "numpy"
        digits = FLOAT_DIGITS if in_floats else self.digits
        for engine in self._engines(what):
            forms = engine.closed_forms
            if in_floats and forms and _has_float_routine(forms, what):
                engine.table_cost(self.family, self.modes, digits=None, matrices=what.matrices, points=1).check()
                return forms.floats(self.family, self._count, what, self.zero_modes)
            engine.table_cost(self.family, self.modes, digits, matrices=what.matrices, points=1).check()
            with offering(lambda: self._executor) if self._executor else nullcontext():
                balls, has_infinite = certified(engine, self.family, self._count, digits, what, self.zero_modes)
            if not accurate(balls, digits):
                balls = self._with_exact_zeros(engine, balls, what)
            if accurate(balls, digits):
                break

        for text in self._shortcomings(what, balls, digits, has_infinite):
            warnings.warn(text, stacklevel=_USERS_FRAME)
        if in_floats:
            return in_float64(balls)
        return balls if self.arithmetic == "arb" else each(to_mpf, balls)

    def _shortcomings(self, what: Quantity, balls: Array, digits: int, has_infinite: bool) -> Iterator[str]:
        """A sentence if some ball lacks the digits, and one if there are fewer modes than were asked for."""
        if has_infinite:
            yield f"some entries are NaN: {cause(what)}"
        elif not accurate(balls, digits):
            if not all(ball.is_finite() for ball in balls.flat):
                yield f"{what} has no value at some modes" if what.as_ else UNDETERMINED
            elif self.arithmetic != "numpy" or what.as_:  # in float64, a tiny ball around 0 is as good as 0
                yield NEAR_ZERO
        if self.modes and self._count < self.modes and not self.problem._system.listing.within:
            yield self._extent.note

    def _with_exact_zeros(self, engine: Engine, balls: Array, what: Quantity, first_row: int = 0) -> Array:
        """The balls, with 0 for each entry that is proved to vanish. A matrix may come in blocks of rows."""
        from .._audit.proofs.zeros import with_exact_zeros

        return with_exact_zeros(balls, engine, self.family, what, self.zero_modes, first=first_row)


def _has_float_routine(forms: ClosedForms, what: Quantity) -> bool:
    """Whether the generated code computes the quantity well in float64, so that no balls are needed."""
    if what.as_:
        return False
    return what.name != "inner" or forms.suits_floats(what.power)
