// Operations on single words and on strings of words, which need no vector path.
#include <algorithm>

#include "kernel.hpp"

namespace looppotts {

static u64 product(u64 a, u64 b, u64 p) { return u64(u128(a) * b % p); }

void products(const Lanes& lanes, const u64* a, const u64* b, u64* out) {
    for (size_t i = 0; i < lanes.count; ++i) out[i] = product(a[i], b[i], lanes.primes[i]);
}

void powers(const Lanes& lanes, const u64* a, const u64* exponents, u64* out) {
    for (size_t i = 0; i < lanes.count; ++i) {
        u64 result = 1, base = a[i];
        for (u64 e = exponents[i]; e; e >>= 1) {
            if (e & 1) result = product(result, base, lanes.primes[i]);
            base = product(base, base, lanes.primes[i]);
        }
        out[i] = result;
    }
}

void combine(const Lanes& lanes, const u64* residues, size_t columns, const u64* scales, const u64* cofactors,
             size_t limbs, u64* out) {
    std::fill_n(out, columns * limbs, 0);
    for (size_t column = 0; column < columns; ++column, out += limbs) {
        for (size_t i = 0; i < lanes.count; ++i) {
            const u64 digit = product(residues[i * columns + column], scales[i], lanes.primes[i]);
            u128 carry = 0;
            for (size_t k = 0; k < limbs; ++k, carry >>= 64) {
                carry += u128(digit) * cofactors[i * limbs + k] + out[k];
                out[k] = u64(carry);
            }
        }
    }
}

}  // namespace looppotts
