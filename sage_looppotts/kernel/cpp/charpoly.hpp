// The characteristic polynomial of a matrix.

// Give each lane a nonzero h[pivot] if some later entry is nonzero, by a change of the order of its basis.
inline void choose_pivots(size_t n, size_t pivot, V* a, V* lower, V* h) {
    for (size_t lane = 0; lane < Field::width; ++lane) {
        size_t i = pivot;
        while (i < n && Field::vanishes(h[i], lane)) ++i;
        if (i == pivot || i == n) continue;
        Field::exchange(h[i], h[pivot], lane);
        for (size_t k = 0; k < pivot; ++k) Field::exchange(lower[i * n + k], lower[pivot * n + k], lane);
        for (size_t k = 0; k < n; ++k) Field::exchange(a[i * n + k], a[pivot * n + k], lane);
        for (size_t k = 0; k < n; ++k) Field::exchange(a[k * n + i], a[k * n + pivot], lane);
    }
}

// Solve A N = N H for a unit lower triangular N and a Hessenberg H, column by column, so that all n^3
// products fall in dot products. Each column of H extends the characteristic polynomials of H's leading
// minors by one. `a` is destroyed; `out` gets n + 1 coefficients; `scratch` holds 2 (n + 2)^2 elements.
inline void characteristic_polynomial(const Group& group, size_t n, V* a, V* scratch, V* out) {
    const Field f = group.field;
    V *const lower = scratch, *const minors = lower + n * n;  // minors[k (n + 1) + r]: x^k in minor r
    V *const column = minors + (n + 1) * (n + 1), *const h = column + n, *const chain = h + n;
    for (size_t i = 0; i < n; ++i) column[i] = V{};
    for (size_t r = 0; r <= n; ++r) minors[r * (n + 1) + r] = f.one();
    for (size_t r = 0; r < n; ++r) {
        group.poll();
        column[r] = chain[r] = f.one();  // chain[i]: the product of H's subdiagonal from column i to r - 1
        for (size_t i = r; i < n; ++i) lower[i * n + r] = column[i];
        for (size_t i = 0; i < n; ++i) {
            const V image = dot(f, a + i * n + r, column + r, n - r);
            h[i] = f.reduce(f.sub(image, dot(f, lower + i * n, h, i <= r ? i : r + 1)));
        }
        for (size_t i = 0; i <= r; ++i) h[i] = f.mul(h[i], chain[i]);
        for (size_t k = 0; k <= r; ++k) {
            V* const row = minors + k * (n + 1);
            const V shifted = k ? (row - (n + 1))[r] : V{};
            row[r + 1] = f.reduce(f.sub(shifted, dot(f, h + k, row + k, r + 1 - k)));
        }
        if (r + 1 == n) break;
        choose_pivots(n, r + 1, a, lower, h);
        for (size_t i = 0; i <= r; ++i) chain[i] = f.mul(chain[i], h[r + 1]);
        if (r + 2 == n) continue;
        const V inverse = f.inverse(h[r + 1]);
        for (size_t i = r + 2; i < n; ++i) column[i] = f.mul(h[i], inverse);
    }
    for (size_t k = 0; k <= n; ++k) out[k] = minors[k * (n + 1) + n];
}
