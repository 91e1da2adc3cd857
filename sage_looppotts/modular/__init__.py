"""
From values in prime fields to exact polynomials. Internal; knows no physics.

A :class:`~.job.Job` says how to evaluate a polynomial, and :func:`~.driver.solve` returns it. What a worker runs
(``job``, ``primes`` and ``tasks``) loads no Sage, which may be used from the main thread only.
"""
