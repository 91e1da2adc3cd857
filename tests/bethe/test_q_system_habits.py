"""What users of Sage expect of Q-systems and chains: mixed numbers, real numbers, LaTeX and threads."""

from concurrent.futures import ThreadPoolExecutor

import numpy
import pytest
import sympy
from sage.all import AA, CC, QQ, RR, CyclotomicField, QQbar, latex, polygen, sqrt

from sage_looppotts import XXXQSystem, XXZQSystem
from sage_looppotts.bethe import XXZChain


def test_numbers_of_other_systems():
    assert XXZQSystem(4, 2, sympy.Rational(1, 2), numpy.float64(0.25)) == XXZQSystem(4, 2, QQ(1) / 2, QQ(1) / 4)
    assert XXZChain(2, numpy.int64(2), 0.1) == XXZChain(2, 2, RR(0.1).exact_rational())


def test_a_float_spectral_parameter_is_rounded_once():
    x = RR(2).sqrt()
    entry = XXZChain(2, sqrt(2), 3).r_matrix(x)[1, 1]
    assert abs(entry / RR(x.exact_rational() - AA(2).sqrt()) - 1) < 1e-14
    # Both terms of the eigenvalue have a zero of order 12 near t = 1.
    system, t = XXZQSystem(12, 0, QQ(1001) / 1000, 3), RR(1.001)
    assert system.tq_matrix(t)[0, 0] == RR(system.tq_matrix(t.exact_rational())[0, 0])
    assert XXXQSystem(2, 1).tq_matrix(RR(0.5)).base_ring() is CC


def test_a_spectral_parameter_may_be_a_polynomial_in_q():
    q = polygen(QQ, "q")
    assert XXZChain(2).r_matrix(q)[1, 1] == 0
    assert XXZChain(2).r_matrix(QQ["x, q"].gen(1))[1, 1] == 0


@pytest.mark.parametrize(("q", "rho"), [(2, 1), (2, 3), (2, 2), (sqrt(2), 3), (CyclotomicField(7).gen(), 2)], ids=str)
def test_real_energies_and_no_others_convert_to_reals(q, rho):
    states = [k for k in range(16) if k.bit_count() == 2]
    exact = XXZChain(4, q, rho).hamiltonian()[states, states].dense_matrix().charpoly().roots(QQbar)
    for energy in XXZQSystem(4, 2, q, rho).energies():
        (value,) = (value for value, _ in exact if abs(CC(value) - energy.mid()) < 1e-12)
        assert energy.imag().is_zero() == (value.imag() == 0)


def test_real_roots_convert_to_reals():
    assert [round(12 * float(u) ** 2, 10) for u in XXXQSystem(4, 2).bethe_roots()[0]] == [1, 1]
    assert all(RR(x) > 0 for x in XXZQSystem(4, 2, CyclotomicField(10).gen(), 1).bethe_roots()[0])


def test_latex():
    assert latex(XXZQSystem(4, 2, q=QQ(1) / 2)).endswith(r"\left(L = 4, M = 2, q = \frac{1}{2}, \rho = \rho\right)")
    assert latex(XXXQSystem(4, 2, momentum=-1)).endswith(r"\kappa = 1, e^{iP} = -1\right)")
    assert latex(XXZChain(2, 2, 3)) == r"\mathrm{XXZ}\left(L = 2, q = 2, \rho = 3\right)"


def test_other_systems_get_no_sentence():
    with pytest.raises(NotImplementedError, match="no counterpart"):
        XXZChain(2)._gap_init_()


def test_a_second_thread_answers_or_is_refused():
    algebraic = XXZChain(2, sqrt(2), 1)
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(lambda: XXZChain(2, 2, 3).r_matrix(5)).result() == XXZChain(2, 2, 3).r_matrix(5)
        for call in (
            lambda: XXZQSystem(4, 2, 2, 3).number_of_solutions(),
            lambda: XXXQSystem(4, 2).energies(),
            lambda: XXZQSystem(4, 2, sqrt(2)),
            algebraic.hamiltonian,
        ):
            assert "main thread" in str(pool.submit(call).exception())


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: XXZQSystem(10, 5, -1, 3).transfer_matrix(), "pole"),
        (lambda: XXZQSystem(10, 5, 1, 3).energies(), r"q\^2 != 1"),
        (lambda: XXZQSystem(7, 3, 2, polygen(QQ) + 1).momentum_sectors(), "cannot adjoin"),
    ],
)
def test_refusals_come_before_the_work(call, message, monkeypatch):
    monkeypatch.delattr(XXZQSystem, "_solve")
    with pytest.raises(ValueError, match=message):
        call()
