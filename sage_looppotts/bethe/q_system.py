"""The methods that the Q-systems of the XXX and XXZ chains have in common."""

from functools import cached_property
from itertools import islice
from typing import Any

from sage.all import ZZ, Sequence, rainbow
from sage.rings.polynomial.multi_polynomial_ideal import MPolynomialIdeal
from threadpoolctl import threadpool_limits

from .._checks import integer
from .._threads import main_thread_only
from ..ideals.extensions import all_roots
from ..ideals.fields import common_denominator
from ..ideals.groebner import NotIsolated, saturation
from ..ideals.quotient_ring import rational_function_matrix
from ..modular.work import Work
from .all_states import all_states, states_of
from .bethe_state import BetheState, BetheStates, plot_roots
from .families import Family
from .ground_state import ground_state
from .limits import check_states, precision
from .parameters import SpectralPoint
from .solutions import projection
from .system_core import SystemCore


@main_thread_only
class QSystem(SystemCore):
    r"""
    The ideal of a Q-system, its quotient ring and its solutions.

    EXAMPLES::

        sage: from sage_looppotts import XXXQSystem
        sage: XXXQSystem(4, 2).normal_basis()
        [c0, 1]
    """

    def Q(self, a: int = 1, s: int = 0) -> Any:
        r"""
        Return the function `Q_{a,s}` on the Young diagram; the zeros of `Q_{1,0}` are the Bethe roots.

        Where a `\kappa QQ` relation calls for a division, the remainder is dropped: it vanishes on the
        solutions. The twists in these relations are those of ``kappa()``. For the XXZ chain, a function
        that would hold odd powers of `q^{1/2}` is multiplied by `q^{1/2}`.

        EXAMPLES::

            sage: from sage_looppotts import XXXQSystem, XXZQSystem
            sage: XXZQSystem(4, 2).Q()
            (c0^-1)*t^-2 + c1 + t^2
            sage: XXXQSystem(4, 2).Q(1, 1)
            (2*i)*u + i*c1
        """
        a, s = integer("a", a, 0), integer("s", s, 0)
        if a > 2 or s > self._L - self._M:
            raise ValueError(f"the diagram has nodes with a <= 2 and s <= {self._L - self._M}, not ({a}, {s})")
        self._check_length()
        if s and a < 2:
            self._check_size("the zero-remainder conditions")
        lower, upper, _ = next(islice(self._diagram(), s if a < 2 else 0, None))
        return self._q_function((lower, upper, upper**0)[a], a, s)

    def zero_remainder_conditions(self) -> list[Any]:
        r"""
        Return the polynomials in the `c_k` whose vanishing makes `Q_{0,1}` and `Q_{0,2}` polynomials.

        The rest of the diagram then follows. For the XXZ chain they are cleared of `1/c_0`, and their
        zeros with `c_0 = 0` are no solutions.

        EXAMPLES::

            sage: from sage_looppotts import XXZQSystem
            sage: XXZQSystem(2, 1, q=2, rho=3).zero_remainder_conditions()[0]
            -5*c0^2 - 32*c0 - 35
        """
        self._check_size("the zero-remainder conditions")
        return [self._cleared(condition) for condition in self._remainders()]

    def ideal(self) -> Any:
        r"""
        Return the ideal of the :meth:`zero_remainder_conditions`, without their zeros at `c_0 = 0` (XXZ).

        Its generators are those conditions followed by its Gröbner basis, which it knows already.

        EXAMPLES::

            sage: from sage_looppotts import XXZQSystem
            sage: I = XXZQSystem(4, 2, q=2, rho=3).ideal()
            sage: I.ring(), I.vector_space_dimension()
            (Multivariate Polynomial Ring in c0, c1 over Rational Field, 6)
        """
        self._check_size("the zero-remainder conditions")
        basis = self.groebner_basis()
        ideal = MPolynomialIdeal(self._ring(), self.zero_remainder_conditions() + list(basis) or [0])
        if self._M:
            ideal.groebner_basis.set_cache(basis)
        return ideal

    def groebner_basis(self, order: Any = None) -> Any:
        r"""
        Return the reduced Gröbner basis of the :meth:`ideal`, largest leading monomial first.

        ``order`` is a global monomial order, by name or as a ``TermOrder``. The default is the
        paper's: degree reverse lexicographic, with `c_0 > c_1 > \dots`

        EXAMPLES::

            sage: from sage_looppotts import XXXQSystem
            sage: XXXQSystem(4, 2).groebner_basis()
            [c0^2 - 1/6*c0 - 1/48, c1]
            sage: [g.lm() for g in XXXQSystem(4, 2, twist=2).groebner_basis('lex')]
            [c0^2, c0*c1, c1^5]
        """
        ring = self._ring(order)
        try:
            basis = self._relations(order).groebner_basis
        except NotIsolated:
            if self._momentum is not None:
                raise
            basis = saturation(ring, [ring(condition) for condition in self.zero_remainder_conditions()])
        return Sequence(basis, ring, immutable=True)

    def leading_terms(self, order: Any = None) -> list[Any]:
        r"""
        Return the leading terms of the :meth:`groebner_basis`, cleared of denominators and made primitive.

        EXAMPLES::

            sage: from sage_looppotts import XXZQSystem
            sage: XXZQSystem(4, 1).leading_terms()
            [(q^4 - rho^2)*c0^4]
        """
        return [common_denominator(g.coefficients()) * g.lm() for g in self.groebner_basis(order)]

    def normal_basis(self, order: Any = None) -> list[Any]:
        r"""
        Return the monomials that are no leading terms of the ideal, largest first: a basis of the quotient.

        EXAMPLES::

            sage: from sage_looppotts import XXZQSystem
            sage: XXZQSystem(4, 2).normal_basis()
            [c0^2, c0*c1, c1^2, c0, c1, 1]
        """
        relations = self._relations(order)
        return [relations.ring({monomial: 1}) for monomial in relations.basis]

    def number_of_solutions(self) -> Any:
        r"""
        Return the dimension of the quotient ring: the number of solutions, with multiplicity.

        EXAMPLES::

            sage: from sage_looppotts import XXZQSystem
            sage: q = polygen(QQ, 'q')
            sage: [XXZQSystem(6, 3, q, rho).number_of_solutions() for rho in (None, q, q^2, q^3)]
            [20, 5, 14, 19]

        At some roots of unity there is no such number::

            sage: XXZQSystem(4, 2, q=I, rho=1).number_of_solutions()
            Traceback (most recent call last):
            ...
            NotIsolated: the solutions are not isolated: they form a set of dimension 1;
            use families() or states()
        """
        if self._momentum is not None:
            return ZZ(self._sector_size())
        return ZZ(self._proved_count or len(self._solutions.algebra.basis))

    def companion_matrix(self, f: Any) -> Any:
        r"""
        Return the matrix of multiplication by `f`, on columns, in the :meth:`normal_basis`.

        `f` is a polynomial in the `c_k`, or a rational function whose denominator vanishes at no solution.

        EXAMPLES::

            sage: from sage_looppotts import XXZQSystem
            sage: S = XXZQSystem(2, 1, q=2, rho=3)
            sage: c0, = S.ideal().ring().gens()
            sage: S.companion_matrix(c0)
            [-32/5     1]
            [   -7     0]
        """
        return rational_function_matrix(f, self._ring(), self._polynomial_matrix)

    def _polynomial_matrix(self, f: Any) -> Any:
        return self._run(self._relations().matrix, f)

    def tq_matrix(self, parameter: Any) -> Any:
        r"""
        Return the companion matrix of `\tilde\tau`, from the TQ relation, at a spectral parameter.

        For the XXZ chain this is (8.8) at `t` = ``parameter``. For the XXX chain, the relation at `u` is
        `\tilde\tau(u) Q(u) = (u + i/2)^L Q(u - i) + \kappa\, (u - i/2)^L Q(u + i)`, with twist `\kappa`.
        The parameter may lie in any ring that has a common extension with the base ring.

        EXAMPLES::

            sage: from sage_looppotts import XXZQSystem
            sage: XXZQSystem(2, 0, q=2, rho=3).tq_matrix(polygen(QQ, 't'))
            [37/3*t^4 - 40/3*t^2 + 13/3]
        """
        point = SpectralPoint("parameter", [parameter], self.base_ring())
        weights = self._tau_weights(point.values[0], point.lift)
        matrices = (matrix.apply_map(point.lift, point.ring) for matrix in self._tau_matrices)
        return point.finish(sum(weight * matrix for weight, matrix in zip(weights, matrices)))

    @cached_property
    def _tau_matrices(self) -> list[Any]:
        return [self._matrix(coefficient) for coefficient in self._solutions.tau]

    def transfer_matrix(self) -> Any:
        r"""
        Return the companion matrix of the transfer matrix, on columns, in the :meth:`normal_basis`.

        For the XXZ chain this is (8.10). It has the spectrum of the loop model's transfer matrix on the
        standard module `W_{L/2-M}(\rho)` with `m = -q - 1/q`, or on its quotient at a resonance.
        For the XXX chain it is :meth:`tq_matrix` at `u = 0`, divided by `i^L`.

        EXAMPLES::

            sage: from sage_looppotts import XXZQSystem
            sage: q = polygen(QQ, 'q')
            sage: XXZQSystem(2, 1, q, -q).transfer_matrix() == 2 + 2*(-q - 1/q)
            True
        """
        self._check_transfer()
        return self._matrix(self._relation.transfer(self._solutions.tau))

    def momentum(self) -> Any:
        r"""
        Return `e^{iP}` if this system is a momentum sector, and ``None`` if it holds all momenta.

        EXAMPLES::

            sage: from sage_looppotts import XXXQSystem
            sage: [sector.momentum() for sector in XXXQSystem(4, 2).momentum_sectors()]
            [1, -1]
        """
        return self._momentum

    def momentum_sectors(self) -> list[Any]:
        r"""
        Return one Q-system for each :meth:`momentum` that occurs, over one field that holds them all.

        The momentum is read from `\tilde\tau` where the transfer matrix is a translation. This agrees
        with (8.7), and places the singular solutions too, for which (8.7) reads `0/0`. If the momenta
        need a root of a variable `\rho`, the field has a new variable ``rho_root``.

        EXAMPLES::

            sage: from sage_looppotts import XXZQSystem
            sage: sectors = XXZQSystem(4, 2, q=2, rho=1).momentum_sectors()
            sage: [(sector.momentum(), sector.number_of_solutions()) for sector in sectors]
            [(1, 2), (zeta4, 1), (-1, 2), (-zeta4, 1)]
        """
        if self._momentum is not None:
            return [self] if self.number_of_solutions() else []
        self._check_size("the quotient ring", self._lost_magnons())
        momenta, inclusion = all_roots(self._winding, self._L)
        powers = self._shift_powers
        sectors = []
        for momentum in momenta:
            if projection(powers, momentum, inclusion):
                arguments = [*map(inclusion, self._arguments()[:-1]), momentum]
                sectors.append(type(self)(self._L, self._M, *arguments))
                sectors[-1]._whole = self, inclusion
        return sectors

    def bethe_roots(self, prec: int = 53) -> list[list[Any]]:
        r"""
        Return, for each solution, balls around its `M` Bethe roots: `u_j` (XXX) or `t_j^2` (XXZ).

        Each ball is proved to hold its root, and has ``prec`` correct bits. Singular solutions are
        included, and a multiple solution is repeated. The order is that of the :meth:`energies`.

        EXAMPLES::

            sage: from sage_looppotts import XXXQSystem
            sage: regular, singular = XXXQSystem(4, 2).bethe_roots()
            sage: [1 in 12*u^2 for u in regular], [-1 in 4*u^2 for u in singular]
            ([True, True], [True, True])
        """
        return [roots for _, *roots in self._numerical(prec, with_roots=True)]

    def energies(self, prec: int = 53) -> list[Any]:
        r"""
        Return balls around the energies of the solutions, by increasing real part.

        The Hamiltonian (6.1) is `\sum_j \sigma_j^+ \sigma_{j+1}^- + \sigma_j^- \sigma_{j+1}^+
        + \frac\Delta2 \sigma_j^z \sigma_{j+1}^z`, where `\Delta = (q + 1/q)/2`, or 1 for the XXX chain.
        A real energy has an imaginary part of exactly 0, so it converts to a real number.

        EXAMPLES::

            sage: from sage_looppotts import XXXQSystem
            sage: ground, singular = XXXQSystem(4, 2).energies()
            sage: RR(ground), 0 in singular
            (-4.00000000000000, True)
        """
        return [energy for (energy,) in self._numerical(prec, with_roots=False)]

    def plot(self, **options: Any) -> Any:
        r"""
        Return a plot of the :meth:`bethe_roots` in the complex plane, with one colour for each solution.

        The options are those of ``point2d``.

        EXAMPLES::

            sage: from sage_looppotts import XXXQSystem
            sage: XXXQSystem(6, 3).plot()
            Graphics object consisting of 5 graphics primitives
        """
        solutions, name = self.bethe_roots(), self._relation.root_name
        picture = plot_roots([], name)
        for roots, colour in zip(solutions, rainbow(len(solutions))):
            picture += plot_roots(roots, name, **{"color": colour, **options})
        return picture

    def states(self, prec: int = 53, *, threads: int | None = None, progress: bool | None = None) -> BetheStates:
        r"""
        Return all `\binom L M` states, or those of this momentum, by increasing real part of the energy.

        Each is a :class:`~sage_looppotts.bethe.bethe_state.BetheState`, whose balls have ``prec`` correct bits. The
        parameters may be any complex numbers, roots of unity and resonances included. If some state cannot be
        certified, ``ArithmeticError`` is raised. ``threads`` and ``progress`` are as in :doc:`long_runs`.

        EXAMPLES::

            sage: from sage_looppotts import XXZQSystem
            sage: states = XXZQSystem(4, 2, Delta=0, rho=1).states(); states
                     energy  e^(iP)    eigenvalue  regular  at 0  at oo  strings
            0  -2.828427125       1  0.3431457505        2     0      0        0
            1             0      -1            -2        0     0      0        1
            2             0      -1            -2        0     0      0        1
            3             0    -1*I             2        2     0      0        0
            4             0     1*I             2        2     0      0        0
            5   2.828427125       1   11.65685425        2     0      0        0
            sage: 8 in states[0].energy()^2
            True
        """
        prec = precision(prec)
        self._check_numbers("states")
        self._check_length()
        check_states(self._L, self._M, prec)
        with Work.started(threads, progress) as work, threadpool_limits(1, "blas"):
            if prec not in self._states_by_precision:
                self._states_by_precision[prec] = all_states(self, prec, work)
        return BetheStates(self._states_by_precision[prec])

    def ground_state(self, prec: int = 53, *, threads: int | None = None, progress: bool | None = None) -> BetheState:
        r"""
        Return the state of least energy, on a chain of up to 2000 sites.

        It is the solution of the logarithmic Bethe equations with consecutive Bethe numbers, certified in balls.
        That is known to be the ground state in this range, and ``ValueError`` is raised outside it:

        - `\Delta` is real and above `-1`;
        - the twist has modulus 1, or misses that by less than `10^{-12}`, as a float does;
        - if `\Delta < 0`, the flux `\phi = \arg((-1)^L / \rho^2)` has `|\phi| \le (L - 2M + 2) \arccos(-\Delta)`.

        For the XXX chain, `\Delta = 1` and `1/\rho^2` is the twist. That no state lies lower is a theorem for
        `\phi = 0`; otherwise it rests on comparisons with the Hamiltonians of short chains. At `\phi = \pi` two
        states are lowest, and one is returned.

        EXAMPLES::

            sage: from sage_looppotts import XXXQSystem, XXZQSystem
            sage: XXXQSystem(100, 50).ground_state()
            Bethe state with energy -88.64591415 and e^(iP) = 1

        At `\Delta = 1/2` an odd chain without flux has the energy `-3L/4`::

            sage: RR(XXZQSystem(41, 20, Delta=1/2, rho=I).ground_state().energy())
            -30.7500000000000
        """
        prec = precision(prec)
        self._check_numbers("states")
        if self._momentum is not None:
            raise ValueError("ground_state needs all momenta; states()[0] is the lowest state of this momentum")
        with Work.started(threads, progress) as work, threadpool_limits(1, "blas"):
            pattern, solution = ground_state(self._relation.resolved(), prec, work)
        return states_of(self, {pattern: [solution]}, prec)[0]

    def families(self, *, threads: int | None = None, progress: bool | None = None) -> list[Family]:
        r"""
        Return the exact families into which all `\binom L M` states fall, those with most regular roots first.

        Each is a :class:`~sage_looppotts.bethe.families.Family`. The parameters may be roots of unity, resonant,
        variables, or elements of a finite field. A momentum sector has the solutions of its momentum.
        ``threads`` and ``progress`` are as in :meth:`states`. A family's ideal is solved only when it is asked for.

        EXAMPLES::

            sage: from sage_looppotts import XXZQSystem
            sage: families = XXZQSystem(5, 2, Delta=0, rho=exp(I*pi/4)).families(); families
            [Family with 2 regular roots, of multiplicity 1,
             Family with 1 regular root and 1 root at infinity, of multiplicity 1,
             Family with 0 regular roots and 1 string, of multiplicity 2]
            sage: [family.number_of_solutions() for family in families]
            [4, 4, 1]
        """
        with Work.started(threads, progress) as work:
            return [Family(self, pattern) for pattern in self._census.patterns(work)]
