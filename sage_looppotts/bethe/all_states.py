"""From the regular solutions of a sector's families to its list of states."""

from collections.abc import Iterator
from math import comb
from typing import TYPE_CHECKING, Any

from sage.all import ComplexBallField

from ..ideals.balls import Points, ball, is_real, position, real_part, with_real_rows
from ..modular.work import Work
from .bethe_state import BetheState
from .continuation import Uncertified, regular_solutions
from .families import Family
from .observables import GUARD_BITS, Solution, description_bits, of_polynomial
from .patterns import Pattern
from .tq_relations import Relation

if TYPE_CHECKING:
    from .system_core import SystemCore

Found = dict[Pattern, list[Solution]]


def _followed(relation: Relation, prec: int, work: Work) -> Found:
    """Return the solutions of each pattern, by continuation."""
    counts, found, done = relation.degeneracy().counts(), {}, 0
    total = sum(comb(relation.L, pattern.regular_roots) for pattern in counts)
    for pattern, count in counts.items():
        done += comb(relation.L, pattern.regular_roots)
        work.stage(0.9 * done / total)
        found[pattern] = regular_solutions(relation.reduced(pattern), count, prec, work)
    return found


def _solved(system: "SystemCore", pattern: Pattern, prec: int) -> list[Solution]:
    """Return the solutions of a family from its ideal, a multiple one as often as it counts."""
    relation, solutions = system._relation.resolved().reduced(pattern), system._census.solutions(pattern)
    points = system._run(Points, solutions.algebra)
    numerators = system._run(points.numerators, solutions.Q)
    # The points come in an order that may depend on the precision, so all are refined together.
    for doublings in range(8):
        field = ComplexBallField(2 * (prec + 128 + description_bits(relation)) << doublings)
        balls = relation.over(field)
        zero = balls.zero_of_Q(field["p"].gen())
        found = [of_polynomial(balls, field["p"](Q[::-1])(zero)) for Q in points.values(numerators, field)]
        if all(solution.is_accurate(prec) for solution in found):
            return found
    raise Uncertified("the roots could not be told apart")


def _with_real_roots(solutions: list[Solution]) -> Iterator[Solution]:
    """Yield solutions, which conjugation permutes, with the roots made real that must be."""
    for solution, row in zip(solutions, with_real_rows([solution.polynomial() for solution in solutions])):
        if all(coefficient.imag().is_zero() for coefficient in row):
            solution = solution._replace(roots=_real_ones(solution.roots))
        yield solution


def _real_ones(numbers: list[Any]) -> list[Any]:
    """Return balls around a set that conjugation preserves, with those made real that must be."""
    return [z for (z,) in with_real_rows([[z] for z in numbers])]


def _rounded(z: Any, field: Any) -> Any:
    """Return a ball in ``field``, in which a part that may be 0 is centred there."""
    parts = (x.parent()(0).add_error(x.above_abs()) if x.contains_zero() else x for x in (z.real(), z.imag()))
    return field(*parts)


def states_of(system: "SystemCore", found: Found, prec: int) -> list[BetheState]:
    """Return the states that share these solutions, by increasing real part of the energy."""
    relation, field = system._relation.resolved(), ComplexBallField(prec + GUARD_BITS)
    entries = [(pattern, solution) for pattern, solutions in found.items() for solution in solutions]
    energies, eigenvalues = [s.energy for _, s in entries], [s.eigenvalue for _, s in entries]
    is_whole = sum(pattern.multiplicity for pattern, _ in entries) == comb(relation.L, relation.M)
    has_real_spectrum = is_whole and relation.is_real()
    if relation.is_hermitian():
        energies = list(map(real_part, energies))
    elif has_real_spectrum:
        energies = _real_ones(energies)
    if relation.has_real_eigenvalues():
        eigenvalues = list(map(real_part, eigenvalues))
    elif has_real_spectrum and is_real(relation.transfer_scale):
        eigenvalues = _real_ones(eigenvalues)

    # The translation, which tau gives, is the momentum times rho.
    precise = ComplexBallField(2 * (max(prec, 53) + GUARD_BITS))
    phases = {p: ball(relation.reduced(p).transfer_scale / relation.transfer_scale, precise) for p in found}
    families = {pattern: Family(system, pattern) for pattern in found}
    wanted = None if system._momentum is None else ball(system._momentum, precise)
    has_real_momenta, states = is_real(system._winding), list[BetheState]()
    for (pattern, solution), energy, eigenvalue in zip(entries, energies, eigenvalues):
        # The momenta are the L-th roots of one number, and each ball is far smaller than their distance.
        momentum = solution.momentum * phases[pattern]
        if has_real_momenta and momentum.imag().contains_zero():
            momentum = real_part(momentum)
        if wanted is None or momentum.overlaps(wanted):
            roots = sorted((_rounded(root, field) for root in solution.roots), key=position)
            roots += [field.zero()] * pattern.roots_at_zero
            values = (_rounded(energy, field), _rounded(momentum, field), _rounded(eigenvalue, field))
            serials = range(len(states), len(states) + pattern.multiplicity)
            states += [BetheState(families[pattern], k, roots, *values, solution.is_singular) for k in serials]
    return sorted(states, key=_rank)


def _rank(state: BetheState) -> tuple[Any, ...]:
    numbers = (state.energy(), state.momentum(), state.eigenvalue(), *state.roots())
    return state.energy().real().mid(), [position(z) for z in numbers]


def all_states(system: "SystemCore", prec: int, work: Work) -> list[BetheState]:
    r"""
    Return all states of a system.

    EXAMPLES::

        sage: from sage_looppotts import XXXQSystem
        sage: from sage_looppotts.bethe.all_states import all_states
        sage: from sage_looppotts.modular.work import Work
        sage: len(all_states(XXXQSystem(4, 2), 53, Work()))
        6
    """
    relation = system._relation.resolved()
    try:
        found = _followed(relation, prec, work)
    except Uncertified as shortfall:
        try:
            found = {pattern: _solved(system, pattern, prec) for pattern in system._census.patterns()}
        except (ArithmeticError, ValueError) as reason:
            raise ArithmeticError(
                f"{shortfall}. Some may coincide, which only an exact ideal can prove, but {reason}"
            ) from None
    work.stage(1)
    for pattern, solutions in found.items():
        if relation.reduced(pattern).has_conjugates(system._momentum):
            found[pattern] = list(_with_real_roots(solutions))
    return states_of(system, found, prec)
