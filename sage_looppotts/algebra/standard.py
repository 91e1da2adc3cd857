"""Standard modules, their invariant form and the homomorphisms between them."""

from contextlib import suppress
from functools import partial
from operator import methodcaller
from typing import Any

from sage.all import QQ, SR, cached_method, latex

from ..modular.work import Work
from .analysis import Analysis
from .combinations import Picture, collect
from .free_modules import RingMap
from .homomorphisms import Homomorphism
from .link_words import join
from .modules import Column, ModuleElement, OrbitModule
from .scalars import Parameters, adjoin, exact_field, power, require_units
from .sizes import require_rows
from .states import LinkStates
from .subquotients import Quotient, Radical
from .subspaces import kernel
from .tangles import Tangle, stack


class StandardModuleElement(ModuleElement, Picture):
    r"""
    A linear combination of link states.

    EXAMPLES::

        sage: from sage_looppotts import AffineTemperleyLiebAlgebra
        sage: W = AffineTemperleyLiebAlgebra(4).standard_module(1)
        sage: v = W('()||') + 3 * W(')||(')
        sage: v[')||(']
        3
    """


class StandardModule(OrbitModule):
    r"""
    The standard module `W_j(\rho)`, or `W_0(n)`, on link states.

    A link state is a string with ``|`` for a through-line and parentheses for an arc; ``)(`` is an arc over
    the seam. The basis is sorted by the number of such arcs, and is that of (4.11) and (4.14) for `L = 4`.

    EXAMPLES::

        sage: from sage_looppotts import AffineTemperleyLiebAlgebra
        sage: A = AffineTemperleyLiebAlgebra(4, 3)
        sage: W = A.standard_module(1, rho=2); W
        Standard module W_{1,2} of Affine Temperley-Lieb algebra on 4 sites with m = 3 over Integer Ring
        sage: A.e(4) * W('()||'), A.e(3) * W('()||')
        (2*W[)||(], 0)
    """

    Element = StandardModuleElement
    _echelon_bytes = 10
    _found_radical: tuple | None = None

    def __init__(self, algebra: Any, through_lines: int, ring: Any, twist: Any) -> None:
        # The twist is rho if there are through-lines, and n if there are none.
        self._through_lines, self._twist = through_lines, twist
        self._j = QQ(through_lines) / 2
        self._twist_name = "rho" if through_lines else "n"
        super().__init__(algebra, ring, LinkStates(algebra._L, through_lines), "W")

    def __reduce__(self) -> tuple:
        return methodcaller("standard_module", self._j, **{self._twist_name: self._twist}), (self._algebra,)

    def _name(self) -> str:
        return f"W_{{{self._j},{self._twist}}}" if self._through_lines else f"W_0(n = {self._twist})"

    def _repr_(self) -> str:
        return f"Standard module {self._name()} of {self._algebra}"

    def _latex_(self) -> str:
        return rf"\mathcal{{W}}_{{{latex(self._j)}}}\left({latex(self._twist)}\right)"

    def _parameters(self) -> Parameters:
        return {"m": self._m, self._twist_name: self._twist}

    def _mapped(self, function: RingMap, algebra: Any = None) -> "StandardModule":
        m, twist = map(function, self._parameters().values())
        if self._through_lines:
            require_units(rho=twist)
        return StandardModule(algebra or self._algebra._sibling(self._L, m), self._through_lines, m.parent(), twist)

    def _full_turn(self) -> Any:
        return power(self._twist, self._through_lines)

    def _standard(self) -> "StandardModule":
        return self

    def _with_twist(self, twist: Any) -> "StandardModule":
        return StandardModule(self._algebra, self._through_lines, twist.parent(), twist)

    def _resized(self, L: int, m: Any, twist: Any) -> "StandardModule":
        """Return the module with as many through-lines for another algebra."""
        return StandardModule(self._algebra._sibling(L, m), self._through_lines, twist.parent(), twist)

    @cached_method
    def _weight(self, contractible: int, turns: int) -> Any:
        """Return the weight of some loops and of ``turns``: the winding, or the non-contractible loops."""
        return self._m**contractible * power(self._twist, turns)

    def _apply(self, tangle: Tangle, word: str) -> list[tuple[str, Any]]:
        image, loops = stack(tangle, Tangle(word, "|" * self._through_lines))
        return [] if "(" in image.bottom else [(image.top, self._weight(loops, image.winding + image.loops))]

    def _join(self, word: str, i: int) -> list[tuple[str, Any]]:
        term = join(word, i)
        return [(term[0], self._weight(term[1], term[2] + term[3]))] if term else []

    def _pairing(self, left: str, right: str) -> Any:
        terms = self._apply(Tangle("|" * self._through_lines, left), right)
        return terms[0][1] if terms else self.base_ring().zero()

    def dual_module(self) -> "StandardModule":
        r"""
        Return `W_j(1/\rho)`, which the invariant form pairs with this module. `W_0(n)` is paired with itself.

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: A = AffineTemperleyLiebAlgebra(4)
            sage: A.standard_module(1, rho=2).dual_module() is A.standard_module(1, rho=1/2)
            True
        """
        return self._with_twist(power(self._twist, -1)) if self._through_lines else self

    def bilinear_form(self, v: Any, w: Any) -> Any:
        r"""
        Return the invariant form of ``v`` in :meth:`dual_module` and ``w`` in this module.

        It is the weight of ``v``, upside down, on top of ``w``, and satisfies
        `\langle v, x w \rangle = \langle x^* v, w \rangle` for the anti-involution `*`.

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: W = AffineTemperleyLiebAlgebra(4).standard_module(1, rho=2)
            sage: W.bilinear_form('()||', '()||'), W.bilinear_form(')||(', '()||')
            (m, 2)
        """
        ring, v, w = self.base_ring(), self.dual_module()(v), self(w)
        return ring.sum(c * d * self._pairing(str(x), str(y)) for x, c in v for y, d in w)

    def bilinear_form_matrix(self, *, threads: int | None = None, progress: bool | None = None) -> Any:
        r"""
        Return the Gram matrix of :meth:`bilinear_form`. Its columns belong to this module.

        Its transpose is the Gram matrix of the dual module, so for `j > 0` it need not be symmetric.

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: AffineTemperleyLiebAlgebra(3).standard_module(1/2, rho=2).bilinear_form_matrix()
            [  m   1 1/2]
            [  1   m   2]
            [  2 1/2   m]
        """
        size = self.dimension()
        self._check_size("the invariant form", size, size // 2, False, "bilinear_form pairs single vectors")
        words = self._indices._positions()

        def column(right: str) -> Column:
            return {left: self._pairing(left, right) for left in words}

        with self._working(threads, progress) as work:
            # Invariance under U makes this matrix commute with that of U.
            return self._matrix(self._invariant_columns(column, work), False)

    def _radical_relations(self, work: Work | None = None) -> tuple["StandardModule", dict[str, Column]]:
        """Return the relations that hold modulo the radical, after the module over whose ring they do."""
        if self._found_radical is None:
            module = self._checked("the radical")
            analysis = Analysis(module, is_factored=False)
            relations = analysis.relations(analysis.form_radical(work or Work()), module)
            self._found_radical = module, relations
            if self.base_ring() is not SR:
                with suppress(TypeError, ValueError):
                    self._found_radical = self, _converted(relations, self.base_ring())
        return self._found_radical

    def radical(self, *, threads: int | None = None, progress: bool | None = None) -> Radical:
        r"""
        Return the radical of the invariant form: the right kernel of :meth:`bilinear_form_matrix`.

        The base ring must be an exact integral domain, or the parameters symbolic algebraic numbers. Each basis
        vector is a link state less a combination of earlier ones. If that takes denominators, the result is a
        submodule of this module over the fraction field; for symbolic numbers, over ``QQ``, ``AA`` or ``QQbar``.

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: R = AffineTemperleyLiebAlgebra(4).standard_module(0).radical()
            sage: [b.lift() for b in R.basis()]
            [-W[()()] + W[())(], -W[()()] + W[)(()], -W[(())] + W[)()(], -W[(())] + W[))((]]
        """
        with self._working(threads, progress) as work:
            self._radical_relations(work)
        return Radical(self)

    def simple_module(self, *, threads: int | None = None, progress: bool | None = None) -> Quotient:
        r"""
        Return the quotient by :meth:`radical`. Its ``retract`` is the quotient map.

        Over a field it is simple, but for `j = 0` and `m = n = 0`: there the form vanishes, and it is zero.

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: [AffineTemperleyLiebAlgebra(6, m).standard_module(0).simple_module().dimension()
            ....:  for m in (3, 1)]
            [5, 1]
        """
        with self._working(threads, progress) as work:
            self._radical_relations(work)
        return Quotient(self, None)

    def _singular_vector(self, source: "StandardModule") -> Column:
        """
        Return the vector on the lines of ``source`` that each `e_i` kills and `U` scales by its twist.

        Its coefficient is 1 on the one state that has all its arcs over the seam.
        """
        ring = self.base_ring()
        field = exact_field(self._parameters(), "an embedding")
        small = self._resized(source._through_lines, field(self._m), field(self._twist))
        require_rows(small.dimension(), "this embedding", "take a source with fewer through-lines")
        places = small._indices._positions()
        # An eigenvector of U that e_1 kills is killed by every e_i.
        vectors = [small._from_terms(vector.items()) for vector in small._eigenvectors(field(source._twist))]
        images = ({places[str(key)]: c for key, c in small._algebra.e(1) * vector} for vector in vectors)
        for combination in kernel(images, field.one()):
            solution = small.linear_combination((vectors[k], c) for k, c in combination.items())
            if leading := solution[next(reversed(places))]:
                return {str(key): ring(c / leading) for key, c in solution}
        raise ValueError(
            f"{source._name()} does not embed in {self._name()}: that needs rho^2 = q^(2 j') and"
            " rho' = rho q^(j - j') for a root q of m = -q - 1/q, with n = rho + 1/rho if j = 0"
        )

    def _over_one_ring(self, source: Any) -> tuple["StandardModule", "StandardModule"]:
        """Return ``source`` and this module over a common ring, if the first has more through-lines."""
        if not isinstance(source, StandardModule) or not self._has_algebra_of(source):
            raise TypeError(f"source must be a standard module of {self._algebra}, not {source!r}")
        if source._j <= self._j:
            raise ValueError(f"source must have j above {self._j}, not {source._j}")
        ring = adjoin("the twist of source", source._twist, self._parameters()).parent()
        if ring is SR:
            ring = exact_field({**self._parameters(), "the twist of source": source._twist}, "an embedding")
        return source._over(ring), self._over(ring)

    def embedding(self, source: "StandardModule") -> Any:
        r"""
        Return the embedding (2.17) of the standard module ``source`` in this one.

        `W_{j'}(\rho')` embeds in `W_j(\rho)` when `j' > j`, `\rho^2 = q^{2j'}` and `\rho' = \rho q^{j - j'}`
        for either root `q` of `m = -q - 1/q`. For `j = 0`, `n = \rho + 1/\rho`. The ring must be an exact
        integral domain, but need not hold `q`. If the two modules have different rings, both are extended.

        EXAMPLES::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: A = AffineTemperleyLiebAlgebra(4)
            sage: V = A.standard_module(1, rho=-1)
            sage: A.standard_module(0).embedding(V)(V('|()|'))
            -W[(())] + W[)()(]
        """
        source, target = self._over_one_ring(source)
        return target._embedding(source)

    @cached_method
    def _embedding(self, source: "StandardModule") -> Homomorphism:
        column = partial(_substitute, self._singular_vector(source))
        return Homomorphism(source, self, column, (methodcaller("embedding", source), (self,)))

    def resonant_quotient(self, source: "StandardModule") -> Quotient:
        r"""
        Return the quotient (2.19) by the image of :meth:`embedding`. Its ``retract`` is the quotient map.

        The basis is the link states with fewer than `j' - j` arcs over the seam.

        EXAMPLES:

        The map `\psi` of (2.16) forgets whether an arc is over the seam::

            sage: from sage_looppotts import AffineTemperleyLiebAlgebra
            sage: A = AffineTemperleyLiebAlgebra(4)
            sage: W = A.standard_module(0)
            sage: psi = W.resonant_quotient(A.standard_module(1, rho=-1)).retract
            sage: psi(W('))((')), psi(W(')(()'))
            (Wbar[(())], Wbar[()()])
        """
        source, target = self._over_one_ring(source)
        return Quotient(target, source)

    def _resonant_relations(self, source: "StandardModule") -> dict[str, Column]:
        """Return the relations that hold modulo the image of ``source``."""
        require_rows(self.dimension(), "the quotient", "embedding maps single states")
        vector, places = self._singular_vector(source), self._indices._positions()
        relations: dict[str, Column] = {}
        # An image has one term with most arcs over the seam, so each relation needs only earlier ones.
        for word in source._indices._positions():
            image = _substitute(vector, word)
            leading = max(image, key=places.__getitem__)
            del image[leading]
            relations[leading] = collect(
                (kept, -c * d) for key, c in image.items() for kept, d in relations.get(key, {key: 1}).items()
            )
        return relations


def _substitute(vector: Column, word: str) -> Column:
    """Return ``vector`` attached to the through-lines of the link state ``word``."""
    template = word.replace("|", "{}")
    return {template.format(*inner): c for inner, c in vector.items()}


def _converted(relations: dict[str, Column], ring: Any) -> dict[str, Column]:
    return {word: {key: ring(c) for key, c in relation.items()} for word, relation in relations.items()}
