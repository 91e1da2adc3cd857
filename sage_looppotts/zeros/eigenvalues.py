"""The largest eigenvalues of a block and their derivatives, in doubles."""

import numpy as np

from .blocks import Block

# Up to this size a block is diagonalised in full. Larger ones yield their few largest eigenvalues.
_DENSE_SIZE = 60
_WANTED_RESIDUALS = np.array([1e-8, 1e-8, 1e-8, 1e-8, 1e-6, 1e-6])
_ROUGH_RESIDUAL = 5e-3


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


def _arnoldi(matrix: np.ndarray, floor: float, steps: int) -> tuple[np.ndarray, np.ndarray, int] | None:
    """
    Return Ritz values by decreasing modulus, their vectors as rows, and the steps taken, at least ``steps``.

    Return ``None`` if the full diagonalisation would be quicker.
    """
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
            order = np.argsort(-abs(values))
            best = order[: len(_WANTED_RESIDUALS)]
            # Near m = -2 the spectrum is a small cluster, and its own size sets the scale.
            spread = min(abs(values[best[0]]), abs(values - values.mean()).max())
            residuals, moduli = norm * abs(vectors[-1, best]), abs(values[best])
            wanted = np.where(moduli + 2 * residuals < floor, _ROUGH_RESIDUAL, _WANTED_RESIDUALS)
            if exhausted or all(residuals <= wanted * spread):
                return values[order], vectors[:, order].T @ basis[:count], count
            steps = count + count // 2
            if steps > 0.45 * size:
                return None


def _krylov(matrix: np.ndarray, derivative: np.ndarray, floor: float) -> tuple[np.ndarray, np.ndarray]:
    """Return the largest eigenvalues and their derivatives; two-sided quotients square the residuals."""
    forward = _arnoldi(matrix, floor, 20)
    backward = forward and _arnoldi(matrix.T, floor, forward[2])
    if forward is None or backward is None:
        (values,), (rates,) = _dense(matrix[None], derivative[None])
        largest = np.argsort(-abs(values))[: len(_WANTED_RESIDUALS)]
        return values[largest], rates[largest]
    (estimates, right, _), (others, left, _) = forward, backward
    estimates, right = estimates[: len(_WANTED_RESIDUALS)], right[: len(_WANTED_RESIDUALS)]
    left = left[abs(estimates[:, None] - others).argmin(axis=1)]
    overlaps = (left * right).sum(axis=1)
    values = (left @ matrix * right).sum(axis=1) / overlaps
    values = np.where(abs(values - estimates) < 1e-3 * abs(estimates), values, estimates)
    return values, (left @ derivative * right).sum(axis=1) / overlaps


def eigenvalues(block: Block, points: np.ndarray, floor: float = 0.0) -> tuple[np.ndarray, np.ndarray]:
    r"""
    Return `\log \lambda` and its derivative for the largest eigenvalues of ``block``, a row for each point.

    Those whose modulus is below ``floor`` may be rough.

    EXAMPLES::

        sage: import numpy as np
        sage: from sage_looppotts import LoopModel
        sage: from sage_looppotts.zeros.blocks import distinct_blocks
        sage: from sage_looppotts.zeros.eigenvalues import eigenvalues
        sage: logarithms, slopes = eigenvalues(distinct_blocks(LoopModel(2), 0)[0], np.array([3], complex))
        sage: exp(CDF(logarithms[0, 0])), CDF(slopes[0, 0])  # abs tol 1e-14
        (8.0, 0.25)
    """
    size = block.coefficients.shape[1]
    values = np.zeros((len(points), size if size <= _DENSE_SIZE else len(_WANTED_RESIDUALS)), complex)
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
            found, rates = _krylov(matrices[0], slopes[0], floor)
            values[i, : len(found)], derivatives[i, : len(found)] = found, rates
    negligible = abs(values) < 1e-12
    values[negligible], derivatives[negligible] = 1e-12, 0
    return np.log(values), derivatives / values
