// The sum of the N-th powers of a polynomial's roots, in about log N steps.

// With q(z) the product of (1 - root z), the sum is the coefficient of z^N in p / q, p = -z q'. Multiplying
// above and below by q(-z) halves N (Bostan and Mori). While N is even, p is still -z q' and is not formed.
// The monic polynomial's coefficients lie `stride` apart, lowest first; `scratch` holds 4 (degree + 1).
inline V root_power_sum(const Field& f, const V* monic, size_t stride, size_t degree, u64 N, V* scratch) {
    size_t n = degree < N ? degree : size_t(N);  // higher powers of z never reach z^N
    V *const q = scratch, *const mirror = q + (n + 1), *p = mirror + (n + 1), *next = p + (n + 1);
    q[0] = f.one();
    for (size_t i = 1; i <= n; ++i) q[i] = monic[(degree - i) * stride];
    for (bool has_numerator = false;; N /= 2) {
        if (N % 2 && !has_numerator) {
            for (size_t i = 0; i <= n; ++i) p[i] = f.sub(V{}, f.mul(f.integer(u32(i)), q[i]));
            has_numerator = true;
        }
        for (size_t i = 0; i <= n; ++i) mirror[i] = i % 2 ? f.sub(V{}, q[i]) : q[i];
        const size_t kept = n < N / 2 ? n : size_t(N / 2);
        if (has_numerator) {
            for (size_t k = 0; k <= kept; ++k)
                next[k] = product_coefficient(f, p, n + 1, mirror, n + 1, 2 * k + N % 2);
            std::swap(p, next);
        }
        if (N == 1) return p[0];
        for (size_t k = 1; k <= kept; ++k) {  // q(z) q(-z) is symmetric in its factors: half the terms suffice
            const size_t low = 2 * k > n ? 2 * k - n : 0;
            const V half = dot<-1>(f, mirror + low, q + (2 * k - low), k - low);
            next[k] = f.reduce(f.add(f.add(half, half), f.mul(mirror[k], q[k])));
        }
        for (size_t k = 1; k <= kept; ++k) q[k] = next[k];
        n = kept;
    }
}
