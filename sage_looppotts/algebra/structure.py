"""The methods by which every module shows its submodules, composition factors and homomorphisms."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import pairwise, product
from operator import getitem, methodcaller
from typing import Any

from sage.all import QQ, ZZ, CombinatorialFreeModule, Graphics, NumberFields, cached_method, dumps, loads, parent
from sage.modules.free_module import FreeModule_generic
from sage.structure.element import Vector

from .._checks import choice
from .._parameters import is_numerical, join, split
from ..modular.work import Work
from .analysis import Analysis
from .classification import SimpleType, larger_field
from .free_modules import Combinations
from .homomorphisms import Homomorphism
from .intertwiners import homomorphisms
from .jordan import jordan_cells
from .loewy import Factor, plot_layers
from .sizes import MOST_DENSE_ROWS, roughly
from .subspaces import Sparse, Subspace


class _Intertwiners:
    """What is pickled as the call ``source.intertwiners(target)``."""

    def __init__(self, source: Any, target: Any) -> None:
        self._call = methodcaller("intertwiners", target), (source,)

    def __reduce__(self) -> tuple:
        return self._call


def _is_echelon_basis(module: Any, vectors: Any) -> bool:
    if not isinstance(vectors, list) or not all(parent(x) is module and x for x in vectors):
        return False
    pivots = [x.leading_support() for x in vectors]
    distinct = set(pivots)
    is_reduced = all(x[p] == 1 and sum(key in distinct for key, _ in x) == 1 for x, p in zip(vectors, pivots))
    return is_reduced and all(p < q for p, q in pairwise(pivots))


def _as_relation(vector: Any) -> tuple[str, Sparse]:
    pivot = vector.leading_support()
    return str(pivot), {str(key): -c for key, c in vector if key != pivot}


class ModuleStructure(Combinations):
    r"""
    The representation theory that every module of the algebra offers.

    All results are exact, and are over the fraction field of the base ring. The standard or spin module from which
    a module is made may have dimension at most 8192.

    EXAMPLES::

        sage: from sage_looppotts import AffineTemperleyLiebAlgebra
        sage: W = AffineTemperleyLiebAlgebra(4, QQ(1)).standard_module(0)
        sage: [(F.dimension(), F.label()) for F in W.composition_factors()]
        [(1, (0, 1)), (4, (1, -1)), (1, (2, -1))]
    """

    _factor_types: list[SimpleType] | None = None

    def _root(self) -> Any:
        """Return the standard or spin module from which this one is made."""
        return self

    def _to_root(self, column: Sparse) -> Sparse:
        """Return a vector of the root that stands for a vector of this module."""
        return column

    def _root_relations(self) -> list[Sparse]:
        """Return vectors of the root that span all that stand for zero."""
        return []

    def _scalars(self) -> list:
        """Return all scalars that define this module."""
        return list(self._parameters().values())

    def _submodule(self, relations: dict[str, Sparse]) -> Any:
        """Return the submodule with an echelon basis, each vector a word less a combination of earlier words."""
        # Submodules are modules, so their class can only be defined after this one.
        from .subquotients import Subrepresentation, WordRelations

        return Subrepresentation(self, WordRelations(relations))

    def _spanned(self, vectors: list) -> Any:
        """Return the span of ``vectors``, which is known to be a submodule."""
        places, words = self._indices._positions(), self._words()
        relations = Subspace({places[str(key)]: c for key, c in self(x)} for x in vectors).relations
        return self._submodule({words[p]: {words[k]: c for k, c in relations[p].items()} for p in sorted(relations)})

    @cached_method
    def _words(self) -> list[str]:
        return list(self._indices._positions())

    @contextmanager
    def _working(self, threads: Any, progress: Any, goal: float = 1) -> Iterator[Work]:
        """Check the user's options, and run a block whose first stage ends at this fraction of the bar."""
        with Work.started(threads, progress) as work:
            work.threads = work.threads if self._is_portable() else 1
            work.stage(goal)
            yield work

    @cached_method
    def _is_portable(self) -> bool:
        """Return whether scalars come back unharmed from another process. Algebraic numbers lose their fields."""
        ring = self.base_ring()
        constants = split(ring).constants
        is_plain = constants is ZZ or constants in NumberFields() or ring.characteristic() or is_numerical(constants)
        return bool(is_plain and loads(dumps(ring)) is ring)

    def _checked(self, purpose: str, *rings: Any) -> Any:
        """Return this module over an exact field that also holds the ``rings``, if it is small enough."""
        module = self._over_field(purpose)
        for ring in rings:
            try:
                module = module._over(join(module.base_ring(), ring))._over_field(purpose)
            except TypeError:
                raise TypeError(f"{purpose} needs one field that holds {module.base_ring()} and {ring}") from None
        if (size := self._root().dimension()) > MOST_DENSE_ROWS:
            raise ValueError(
                f"{purpose} needs a standard or spin module of dimension at most {MOST_DENSE_ROWS}, not"
                f" {roughly(size)}; take fewer sites or more through-lines"
            )
        return module

    @cached_method
    def _own_analysis(self) -> Analysis:
        return Analysis(self)

    def _analysis(self, purpose: str) -> Analysis:
        # The cache also keeps the module over the field alive, and with it what has been found.
        self._field_module = self._checked(purpose)
        return self._field_module._own_analysis()

    def _vectors(self, vectors: Any, purpose: str) -> tuple[Any, list]:
        """Return this module over a field that holds the ``vectors``, and those as its elements."""
        if isinstance(vectors, CombinatorialFreeModule | FreeModule_generic):
            vectors = [
                b if isinstance(vectors, Combinations | FreeModule_generic) else b.lift() for b in vectors.basis()
            ]
        elif isinstance(vectors, str | Vector | CombinatorialFreeModule.Element):
            vectors = [vectors]
        elif not hasattr(vectors, "__iter__"):
            raise TypeError(f"vectors must be a list of vectors of this module, not {vectors!r}")
        vectors = list(vectors)
        rings = {x.base_ring() for x in vectors if isinstance(x, Vector | CombinatorialFreeModule.Element)}
        module = self._checked(purpose, *(rings - {self.base_ring()}))
        return module, list(map(module, vectors))

    def _shares_vectors(self, other: Any) -> bool:
        """Return whether ``other`` is a module with the same root, over some ring."""
        return isinstance(other, ModuleStructure) and self._root()._pushout_(other._root()) is not None

    def _closed(self, S: Any) -> Any:
        """Return the span of ``S`` as a submodule, or raise ``ValueError`` if it is none."""
        if _is_echelon_basis(self, S):
            module, span = self, self._submodule(dict(map(_as_relation, S)))
        else:
            module, vectors = self._vectors(S, "a submodule")
            span = module._spanned(vectors)
        algebra = module._extended_algebra()
        generators = {"U": algebra.U(), "e(1)": algebra.e(1)} if self._L > 1 and module.is_exact() else {}
        for vector, (name, x) in product(map(span.lift, span.basis()), generators.items()):
            if span.reduce(x * vector):
                raise ValueError(
                    f"S is not invariant: {name} takes {vector} out of it; subrepresentation(S) is the submodule"
                    " that it generates"
                )
        return span

    def subrepresentation(
        self, vectors: Any, *, is_closed: bool = False, threads: int | None = None, progress: bool | None = None
    ) -> Any:
        r"""
        Return the submodule that the ``vectors`` generate. Its ``lift`` is the inclusion.

        They may also be one vector, link states as strings, or a subspace. The field grows to hold them.
        With ``is_closed`` they must span a submodule already, and keep the base ring if they are its echelon basis.

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: W = AffineTemperleyLiebAlgebra(4, QQ(1)).standard_module(0)
            sage: S = W.subrepresentation([W('()()') - W('())(')])
            sage: S.dimension(), S.transfer_matrix().charpoly().factor()
            (4, (x + 11) * (x - 1)^3)
        """
        with self._working(threads, progress) as work:
            if is_closed:
                return self._closed(vectors)
            module, vectors = self._vectors(vectors, "a submodule")
            analysis = Analysis(module, scalars=[c for x in vectors for _, c in x])
            return analysis.submodule(analysis.section.generated(analysis.vectors(vectors), work))

    def quotient_representation(self, S: Any) -> Any:
        r"""
        Return the quotient by ``S``. Its ``retract`` is the projection.

        ``S`` is a submodule, or a subspace that is invariant. As in Sage, a list of vectors stands for the
        submodule that they generate.

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: W = AffineTemperleyLiebAlgebra(4, QQ(1)).standard_module(0)
            sage: W.quotient_representation([W('()()') - W('(())')]).transfer_matrix()
            [16]
            sage: W.quotient_representation(W.submodule([W('()()')]))
            Traceback (most recent call last):
            ...
            ValueError: S is not invariant: U takes W[()()] out of it; subrepresentation(S) is the submodule that it
            generates
        """
        if not isinstance(S, CombinatorialFreeModule | FreeModule_generic):
            return self.subrepresentation(S)._quotient()
        if getattr(S, "_is_submodule", False) and S.ambient() is self:
            return S._quotient()
        if isinstance(S, Combinations) and not self._shares_vectors(S):
            raise TypeError(f"S must be a submodule of {self}, not {S}")
        return self._closed(S)._quotient()

    def composition_series(self, *, threads: int | None = None, progress: bool | None = None) -> tuple:
        r"""
        Return a chain of submodules with simple quotients, from this module down to zero.

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: W = AffineTemperleyLiebAlgebra(4, QQ(1)).standard_module(0)
            sage: [S.dimension() for S in W.composition_series()]
            [6, 5, 1, 0]
        """
        with self._working(threads, progress) as work:
            analysis = self._analysis("a composition series")
            return analysis.series([analysis.section.upper, *(step.lower for step in reversed(analysis.steps(work)))])

    def composition_factors(self, *, threads: int | None = None, progress: bool | None = None) -> tuple:
        r"""
        Return the quotient of each term of :meth:`composition_series` by the next.

        They are simple over the field itself. One that splits over a larger field names it in :meth:`label`.

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: A = AffineTemperleyLiebAlgebra(6, QQ(1))
            sage: [F.dimension() for F in A.standard_module(1).composition_factors()]
            [13, 2]
            sage: [F.label() for F in A.standard_module(1).change_ring(CyclotomicField(3)).composition_factors()]
            [(1, 1), (3, zeta3), (3, -zeta3 - 1)]
        """
        series, factors = self.composition_series(threads=threads, progress=progress), []
        analysis = self._analysis("a composition series")
        for module, step in zip(series, reversed(analysis.steps(Work()))):
            factors.append(analysis.submodule(step.lower, module)._quotient())
            factors[-1]._factor_types = [analysis.type_of(step)]
        return tuple(factors)

    def _types(self, purpose: str, threads: Any, progress: Any) -> list[SimpleType]:
        """Return the types of the composition factors."""
        with self._working(threads, progress) as work:
            if self._factor_types is None:
                analysis = self._analysis(purpose)
                self._factor_types = list(map(analysis.type_of, analysis.steps(work)))
            return self._factor_types

    def is_irreducible(self, *, threads: int | None = None, progress: bool | None = None) -> bool:
        r"""
        Return whether this module is simple, over its field. The zero module is not.

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: A = AffineTemperleyLiebAlgebra(4)
            sage: A.standard_module(0).is_irreducible(), A.standard_module(1).is_irreducible()
            (False, True)
        """
        return len(self._types("a test of irreducibility", threads, progress)) == 1

    def label(self, *, threads: int | None = None, progress: bool | None = None) -> tuple:
        r"""
        Return ``(j, rho)``, or ``(0, n)``, for the standard module whose head is this simple module.

        Two simple modules are isomorphic if and only if their labels are equal. If the module is simple only because
        its field lacks `\rho`, a ``ValueError`` names the field that has it.

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: head, socle = AffineTemperleyLiebAlgebra(6, QQ(1)).standard_module(1).composition_factors()
            sage: head.label()
            (1, 1)
            sage: socle.label()
            Traceback (most recent call last):
            ...
            ValueError: this module needs a larger field: it has j = 3, and rho is a root of x^2 + x + 1, which is
            irreducible over Rational Field; change_ring to CyclotomicField(3), and take composition_factors()
        """
        types = self._types("a label", threads, progress)
        if len(types) != 1:
            raise ValueError(
                f"only a simple module has a label, and this one has {len(types)} composition factors;"
                " label those of composition_factors()"
            )
        j, polynomial = QQ(types[0].lines) / 2, types[0].polynomial
        if polynomial.degree() > 1:
            raise ValueError(
                f"this module needs a larger field: it has j = {j}, and rho is a root of {polynomial}, which is"
                f" irreducible over {polynomial.base_ring()}; change_ring to {larger_field(polynomial)}, and take"
                " composition_factors()"
            )
        return ZZ(j) if j in ZZ else j, -polynomial[0]

    def socle(self, *, threads: int | None = None, progress: bool | None = None) -> Any:
        r"""
        Return the sum of the simple submodules.

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: AffineTemperleyLiebAlgebra(4, QQ(1)).standard_module(0).socle().dimension()
            5
        """
        with self._working(threads, progress, 0) as work:
            analysis = self._analysis("the socle")
            return analysis.submodule(analysis.socle_series(work, 2)[:2][-1])

    def socle_series(self, *, threads: int | None = None, progress: bool | None = None) -> tuple:
        r"""
        Return zero, the socle, and so on up to this module: each term modulo the one before is the next socle.

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: [S.dimension() for S in AffineTemperleyLiebAlgebra(6, QQ(1)).standard_module(0).socle_series()]
            [0, 2, 19, 20]
        """
        with self._working(threads, progress, 0) as work:
            analysis = self._analysis("the socle series")
            return analysis.series(analysis.socle_series(work))

    def radical_series(self, *, threads: int | None = None, progress: bool | None = None) -> tuple:
        r"""
        Return this module and so on down to zero: each term is the intersection of the last one's maximal submodules.

        On a standard module the second term is ``radical()``, the radical of the form, unless the form vanishes.

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: W = AffineTemperleyLiebAlgebra(4, QQ(0)).standard_module(0)
            sage: [S.dimension() for S in W.radical_series()], W.radical().dimension()
            ([6, 2, 0], 6)
        """
        with self._working(threads, progress, 0) as work:
            analysis = self._analysis("the radical series")
            return analysis.series(analysis.radical_series(work))

    def intertwiners(self, V: Any, *, threads: int | None = None, progress: bool | None = None) -> list:
        r"""
        Return a basis of the homomorphisms from this module to ``V``, over a field that holds both.

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: A = AffineTemperleyLiebAlgebra(4, -5/2)
            sage: W, S = A.standard_module(0, rho=2), A.spin_module(2, q=2, rho=1/2)
            sage: (f,), (g,) = W.intertwiners(S), S.intertwiners(W)
            sage: f.image().dimension(), g.image().dimension(), (f * g).is_zero()
            (2, 4, True)
        """
        if not isinstance(V, ModuleStructure):
            raise TypeError(f"V must be a module of {self._algebra}, not {V!r}")
        if not self._has_algebra_of(V):
            raise ValueError(f"V must be a module of the same algebra, {self._algebra}, not of {V._algebra}")
        purpose = "a space of homomorphisms"
        source = self._checked(purpose, V._checked(purpose).base_ring())
        target = V._over(source.base_ring())
        with self._working(threads, progress) as work:
            analysis = Analysis(source, [target])
            maps = homomorphisms(analysis.section, analysis.section_of(target), work)
        places = analysis.section.root.places
        return [
            Homomorphism(
                source,
                target,
                {word: analysis.column(columns[places[word]], target) for word in source._words()}.__getitem__,
                (getitem, (_Intertwiners(self, V), k)),
            )
            for k, columns in enumerate(maps)
        ]

    def jordan_cells(self, x: Any, *, threads: int | None = None, progress: bool | None = None) -> dict:
        r"""
        Return, for each irreducible factor of the characteristic polynomial of ``x``, the sizes of its Jordan cells.

        The sizes, largest first, are those that each root of the factor has. The field is not extended to the roots.
        The polynomials are in ``x``, or in ``x0`` if the field has an ``x``.

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: A = AffineTemperleyLiebAlgebra(4, QQ(0))
            sage: A.standard_module(0, n=2).jordan_cells(A.hamiltonian(normalized=False))
            {x: [2, 1, 1], x^2 - 8: [1]}
        """
        purpose = "a Jordan form"
        module = self._checked(purpose)
        if parent(x) is not self._algebra:
            module = module._with_operator(x)[0]._checked(purpose)
        module, x = module._with_operator(x)
        with module._working(threads, progress, 0) as work:
            return jordan_cells(module, x, work)

    def plot(self, series: str = "radical", *, threads: int | None = None, progress: bool | None = None) -> Graphics:
        r"""
        Return a picture of the Loewy layers: a row for each, the head on top, and a box for each simple module.

        A box shows the label and the dimension. The layers are those of the ``'radical'`` or the ``'socle'`` series.

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: AffineTemperleyLiebAlgebra(4, QQ(1)).standard_module(0).plot()
            Graphics object consisting of 9 graphics primitives
        """
        is_radical = choice("series", series, ("radical", "socle")) == "radical"
        with self._working(threads, progress, 0) as work:
            analysis = self._analysis("a picture of the layers")
            spans = analysis.radical_series(work) if is_radical else analysis.socle_series(work)[::-1]
            layers = [replace(analysis.section, lower=lower, upper=upper) for upper, lower in pairwise(spans)]
            rows = [
                [Factor(*analysis.type_of(step), len(step.upper) - len(step.lower)) for step in layer.simple_steps()]
                for layer in layers
            ]
        return plot_layers([row[::-1] for row in rows], series)
