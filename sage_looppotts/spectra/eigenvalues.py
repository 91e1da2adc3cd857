"""The eigenvalues of a block that may dominate, and their derivatives, in doubles."""

from typing import NamedTuple

import numpy as np

from .blocks import Block

# Up to this size a block is diagonalised in full. Larger ones yield their few largest eigenvalues, and a few
# more from the rim of the spectrum: near m = -2 those move so fast that they overtake the largest within a tile.
_DENSE_SIZE = 60
_WANTED_RESIDUALS = np.array([1e-8, 1e-8, 1e-8, 1e-8, 1e-6, 1e-6])
_LARGEST, _FROM_THE_RIM = len(_WANTED_RESIDUALS), 6
_ROUGH_RESIDUAL = 5e-3


class _Ritz(NamedTuple):
    """Ritz values and their vectors as rows. The first ``usable`` are the largest, then those of the rim."""

    values: np.ndarray
    vectors: np.ndarray
    usable: int


def _dense(matrices: np.ndarray, derivatives: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return all eigenvalues of a stack of matrices, and their derivatives."""
    if matrices.shape[1] == 1:
        return matrices[:, 0], derivatives[:, 0]
    values, vectors = np.linalg.eig(matrices)
    try:
        duals = np.linalg.inv(vectors)
    except np.linalg.LinAlgError:  # a Jordan block
        duals = np.linalg.pinv(vectors)
    return values, np.einsum("pij,pji->pi", duals, derivatives @ vectors)


def _arnoldi(matrix: np.ndarray, floor: float, steps: int) -> _Ritz | None:
    """Take at least ``steps`` steps. Return ``None`` if the full diagonalisation would be quicker."""
    size = len(matrix)
    basis, hessenberg = np.empty((size + 1, size), complex), np.zeros((size + 1, size), complex)
    conjugates = np.empty_like(basis)
    vector = np.exp(1j * np.arange(size) ** 2.0) * np.linspace(1, 2, size)
    norm, count = np.linalg.norm(vector), 0
    while True:
        basis[count] = vector / norm
        np.conjugate(basis[count], out=conjugates[count])
        vector = matrix @ basis[count]
        count += 1
        for _ in range(2):
            overlaps = conjugates[:count] @ vector
            vector -= overlaps @ basis[:count]
            hessenberg[:count, count - 1] += overlaps
        hessenberg[count, count - 1] = norm = np.vdot(vector, vector).real ** 0.5
        exhausted = norm <= 1e-14 * abs(hessenberg[0, 0])
        if exhausted or count >= steps:
            values, vectors = np.linalg.eig(hessenberg[:count, :count])
            best, rest = np.split(np.argsort(-abs(values)), [_LARGEST])
            residuals, moduli = norm * abs(vectors[-1]), abs(values[best])
            # Near m = -2 the spectrum is a small cluster, and its own size sets the scale.
            rough = _ROUGH_RESIDUAL * (spread := min(moduli[0], abs(values - values.mean()).max()))
            is_low = moduli + 2 * residuals[best] + rough < max(floor, moduli[0])
            if exhausted or all(residuals[best] <= np.where(is_low, rough, _WANTED_RESIDUALS * spread)):
                # Those on the rim converge first.
                order = np.concatenate([best, rest[np.argsort(residuals[rest])]])
                usable = len(best) + min(_FROM_THE_RIM, int((residuals[rest] < 4 * rough).sum()))
                return _Ritz(values[order], vectors[:, order].T @ basis[:count], usable)
            steps = count + count // 2
            if steps > 0.45 * size:
                return None


def _krylov(
    matrix: np.ndarray, derivative: np.ndarray, form: np.ndarray | None, floor: float
) -> tuple[np.ndarray, np.ndarray]:
    """Return the largest eigenvalues, those of the rim, and their derivatives."""
    forward = backward = _arnoldi(matrix, floor, 20)
    if forward is not None and form is None:
        backward = _arnoldi(matrix.T, floor, len(forward.values))
    if forward is None or backward is None:
        (values,), (rates,) = _dense(matrix[None], derivative[None])
        best, rest = np.split(np.argsort(-abs(values)), [_LARGEST])
        kept = np.concatenate([best, rest[np.argsort(-abs(rates[rest]))[:_FROM_THE_RIM]]])
        return values[kept], rates[kept]
    estimates, right = forward.values[: forward.usable], forward.vectors[: forward.usable]
    left = backward.vectors[abs(estimates[:, None] - backward.values).argmin(axis=1)] if form is None else right @ form

    def quotients(rows: np.ndarray, operator: np.ndarray) -> np.ndarray:
        return (rows @ operator * right).sum(axis=1) / (rows * right).sum(axis=1)

    # A two-sided quotient squares the residual. If it strays instead, the left vector belongs to another value.
    values = quotients(left, matrix)
    strays = ~(abs(values - estimates) < 1e-3 * abs(estimates))
    values[strays], left[strays] = estimates[strays], right[strays].conj()
    return values, quotients(left, derivative)


def eigenvalues(block: Block, points: np.ndarray, floor: float = 0.0) -> tuple[np.ndarray, np.ndarray]:
    r"""
    Return `\log \lambda` and its derivative for some eigenvalues of ``block``, a row for each point.

    The largest are among them. Those that are clearly below the very largest, or below ``floor``, may be rough.

    EXAMPLES::

        sage: import numpy as np
        sage: from sage_looppotts import LoopModel
        sage: from sage_looppotts.spectra.eigenvalues import eigenvalues
        sage: logarithms, slopes = eigenvalues(LoopModel(2)._blocks(0)[0], np.array([3], complex))
        sage: exp(CDF(logarithms[0, 0])), CDF(slopes[0, 0])  # abs tol 1e-14
        (8.0, 0.25)
    """
    size = block.coefficients.shape[1]
    values = np.zeros((len(points), size if size <= _DENSE_SIZE else _LARGEST + _FROM_THE_RIM), complex)
    derivatives = np.zeros_like(values)
    if size <= _DENSE_SIZE:
        # Short batches, since an interrupt waits for the end of one.
        batch = max(1, 2**14 // size**2)
        for start in range(0, len(points), batch):
            part = slice(start, start + batch)
            values[part], derivatives[part] = _dense(*block.at(points[part]))
    else:
        for i in range(len(points)):
            matrices, slopes = block.at(points[i : i + 1])
            found, rates = _krylov(matrices[0], slopes[0], block.form, floor)
            values[i, : len(found)], derivatives[i, : len(found)] = found, rates
    negligible = abs(values) < 1e-12
    values[negligible], derivatives[negligible] = 1e-12, 0
    return np.log(values), derivatives / values
