"""Lifted Bethe states, on every path, against powers of the six-vertex matrix. These tests load no Sage."""

import random
from itertools import accumulate, combinations, islice
from math import comb

import numpy as np
import pytest

from sage_looppotts.kernel import _native
from sage_looppotts.kernel.lanes import Lanes, words
from sage_looppotts.modular.primes import primes_of_size, root_of_unity


@pytest.fixture(params=_native.PATHS, autouse=True)
def path(request, monkeypatch):
    monkeypatch.setenv("LOOPPOTTS_KERNEL", request.param)


def naive_trace(L, M, N, a, m, kappa, p):
    """A line that enters pointing left weighs kappa, and b = 1."""

    def entry(below, above):
        total = 0
        for first in (0, 1):
            left = list(accumulate(((k in below) - (k in above) for k in range(L)), initial=first))
            agreeing = sum((k in below) == (k in above) == left[k] for k in range(L))
            total += (set(left) <= {0, 1}) * kappa**first * a**agreeing
        return total * (a * a + 1 + a * m) ** len(below - above) % p

    states = [set(state) for state in combinations(range(L), M)]
    T = np.array([[entry(below, above) for above in states] for below in states], np.int64)
    power = np.identity(len(states), np.int64)
    for _ in range(N):
        power = power @ T % p
    return int(power.trace()) % p


def lifted(p, L, M, N, twist, first=0, step=1, ratios=(1,)):
    root = words([root_of_unity(p, L)])
    return Lanes([p]).fields.lifted_trace(root, words([twist]), words([ratios]), L, M, N, first, step)[0].tolist()


@pytest.mark.parametrize("L", range(1, 10))
def test_against_the_matrix(L):
    generator = random.Random(L)
    for M, bits in ((M, bits) for M in range(L // 2 + 1) for bits in (14, 24)):
        p = next(islice(primes_of_size(bits, L), generator.randrange(9), None))
        N = generator.choice([1, 2, 7, 130] if L < 8 else [1, 2, 5])  # long sums are reduced on the way
        ratios = [1] if bits == 14 else generator.sample(range(1, p), generator.choice([1, 3, 32]))
        singular = {pow(a, k * L, p) for a in [1, *ratios] for k in (4, -4)}
        twist = next(w for w in range(generator.randrange(1, p // 2), p) if pow(w, 4 * L, p) not in singular)
        series, m = lifted(p, L, M, N, twist, ratios=ratios)[-1], generator.randrange(p)
        expected = naive_trace(L, M, N, ratios[-1], m, (-1) ** (M + 1) * twist**L, p)
        assert len(series) == M * N + 1 and sum(c * pow(m, k, p) for k, c in enumerate(series)) % p == expected


@pytest.mark.parametrize("L, M", [(11, 4), (12, 6), (18, 9), (48, 2)])
def test_shares_add_up(L, M):
    p, step = next(primes_of_size(24, L)), 3
    total = np.sum([lifted(p, L, M, 1, 5, first, step) for first in range(step)], axis=0)[0] % p
    assert total.tolist() == [comb(L, M) * (1 + (-1) ** (M + 1) * 5**L) % p] + [0] * M  # the diagonal of one row


def test_the_conditions_are_checked():
    p = next(primes_of_size(24, 24))
    for twist in (0, 1, p - 1, root_of_unity(p, 12), root_of_unity(p, 24)):
        with pytest.raises(ValueError, match="singular"):
            lifted(p, 6, 2, 3, twist)
    with pytest.raises(ValueError, match="singular"):
        lifted(p, 6, 2, 3, 5, ratios=[5])
    with pytest.raises(ValueError, match="wrong order"):
        Lanes([p]).fields.lifted_trace(words([root_of_unity(p, 3)]), words([5]), words([[1]]), 6, 2, 3, 0, 1)
    for p, N in ((61, 30), (next(primes_of_size(25, 6)), 3)):
        with pytest.raises(ValueError, match="out of range"):
            lifted(p, 6, 2, N, 2)
    with pytest.raises(ValueError, match="do not fit"):
        lifted(61, 6, 4, 3, 2)
