"""Primes of one word, and the roots that they hold. Nothing here uses PARI, so any thread may call it."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import count
from math import gcd, isqrt, lcm, prod

# Miller and Rabin's test with these bases is a proof below 3 * 10^23 (Sorenson and Webster), and with the first
# seven below 341550071728321 (Jaeschke).
_BASES = (2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37)
_SMALL = prod(p for p in range(2, 200) if all(p % k for k in range(2, p)))


def _odd_part(n: int) -> tuple[int, int]:
    twos = (n & -n).bit_length() - 1
    return n >> twos, twos


def is_prime(n: int) -> bool:
    r"""
    Return whether ``n``, which is below `2^{64}`, is prime.

    EXAMPLES::

        sage: from sage_looppotts.modular import primes
        sage: primes.is_prime(int(2^61 - 1)), primes.is_prime(341550071728321r)
        (True, False)
    """
    if n < 200:
        return n > 1 and all(n % k for k in range(2, n))
    if gcd(n, _SMALL) > 1:
        return False
    odd, twos = _odd_part(n - 1)
    for base in _BASES[:7] if n < 341550071728321 else _BASES:
        x = pow(base, odd, n)
        if x != 1 and all(pow(x, 1 << k, n) != n - 1 for k in range(twos)):
            return False
    return True


def primes_of_size(bits: int, order: int) -> Iterator[int]:
    r"""
    Yield the primes of ``bits`` bits that have roots of unity of the given order, largest first.

    EXAMPLES::

        sage: from sage_looppotts.modular.primes import primes_of_size
        sage: list(primes_of_size(6r, 4r))
        [61, 53, 41, 37]
    """
    step = lcm(2, order)
    return filter(is_prime, range((2**bits - 2) // step * step + 1, 2 ** (bits - 1), -step))


@lru_cache(maxsize=256)
def divisors(n: int) -> list[int]:
    """Return the positive divisors of ``n`` in increasing order."""
    small = [k for k in range(1, isqrt(n) + 1) if n % k == 0]
    return sorted({*small, *(n // k for k in small)})


@lru_cache(maxsize=64)
def _prime_factors(n: int) -> list[int]:
    return [k for k in divisors(n) if is_prime(k)]


@lru_cache(maxsize=4096)
def root_of_unity(p: int, order: int) -> int:
    r"""
    Return a root of unity of the given order modulo ``p``, the same in every process.

    EXAMPLES::

        sage: from sage_looppotts.modular.primes import root_of_unity
        sage: GF(61)(root_of_unity(61r, 12r)).multiplicative_order()
        12
    """
    roots = (pow(base, (p - 1) // order, p) for base in count(2))
    return next(r for r in roots if all(pow(r, order // k, p) != 1 for k in _prime_factors(order)))


def square_root(a: int, p: int) -> int | None:
    r"""
    Return a square root of ``a`` modulo the odd prime ``p``, or ``None``, by Tonelli and Shanks's method.

    EXAMPLES::

        sage: from sage_looppotts.modular.primes import square_root
        sage: square_root(2r, 17r) in (6, 11), square_root(3r, 17r)
        (True, None)
    """
    a %= p
    if a == 0:
        return 0
    if pow(a, p // 2, p) != 1:
        return None
    odd, twos = _odd_part(p - 1)
    generator = pow(next(g for g in count(2) if pow(g, p // 2, p) != 1), odd, p)
    root, error = pow(a, (odd + 1) // 2, p), pow(a, odd, p)
    for level in range(twos - 1, 0, -1):  # root^2 = a * error, and error's order divides 2^level
        if pow(error, 1 << (level - 1), p) != 1:
            root, error = root * generator % p, error * generator**2 % p
        generator = generator**2 % p
    return root
