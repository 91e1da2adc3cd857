// The characteristic polynomial of a matrix.

constexpr size_t band = 4;  // rows whose dot products are taken together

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

// Find `rows` entries of column r of H, from row i on. `column` is that of N, and `lower` holds N so far.
template <size_t rows>
inline void hessenberg_entries(const Field& f, size_t n, size_t r, size_t i, const V* a, const V* lower,
                               const V* column, V* h) {
    V known[rows], entries[rows];
    dots<rows>(f, a + i * n + r, n, column + r, n - r, entries);
    dots<rows>(f, lower + i * n, n, h, i <= r ? i : r + 1, known);
    for (size_t j = 0; j < rows; ++j) entries[j] = f.sub(entries[j], known[j]);
#pragma GCC unroll band
    for (size_t k = 0; k < rows; ++k) {
        const V entry = h[i + k] = f.reduce(entries[k]);
        if (i + k > r) continue;
        for (size_t j = k + 1; j < rows; ++j) entries[j] = f.sub(entries[j], f.mul(lower[(i + j) * n + i + k], entry));
    }
}

// Find `rows` coefficients of minor r + 1, from that of x^k on. Those beyond a minor's degree must be zero.
template <size_t rows>
inline void minor_coefficients(const Field& f, size_t n, size_t r, size_t k, const V* h, V* minors) {
    V sums[rows];
    dots<rows>(f, minors + k * (n + 1) + k, n + 1, h + k, r + 1 - k, sums);
    for (size_t j = k; j < k + rows; ++j)
        minors[j * (n + 1) + r + 1] = f.reduce(f.sub(j ? minors[(j - 1) * (n + 1) + r] : V{}, sums[j - k]));
}

// Solve A N = N H for a unit lower triangular N and a Hessenberg H, column by column, so that all n^3
// products fall in dot products. Each column of H extends the characteristic polynomials of H's leading
// minors by one. `a` is destroyed; `out` gets n + 1 coefficients; `scratch` holds 2 (n + 2)^2 elements.
inline void characteristic_polynomial(const Group& group, size_t n, V* a, V* scratch, V* out) {
    const Field f = group.field;
    V *const lower = scratch, *const minors = lower + n * n;  // minors[k (n + 1) + r]: x^k in minor r
    V *const column = minors + (n + 1) * (n + 1), *const h = column + n, *const chain = h + n;
    for (size_t i = 0; i < n; ++i) column[i] = V{};
    for (size_t k = 0; k <= n; ++k)
        for (size_t r = k < band ? 0 : k + 1 - band; r <= k; ++r) minors[k * (n + 1) + r] = r == k ? f.one() : V{};
    for (size_t r = 0; r < n; ++r) {
        group.poll();
        column[r] = chain[r] = f.one();  // chain[i]: the product of H's subdiagonal from column i to r - 1
        for (size_t i = r; i < n; ++i) lower[i * n + r] = column[i];
        size_t row = 0;
        for (; row + band <= n; row += band) hessenberg_entries<band>(f, n, r, row, a, lower, column, h);
        for (; row < n; ++row) hessenberg_entries<1>(f, n, r, row, a, lower, column, h);
        for (size_t i = 0; i <= r; ++i) h[i] = f.mul(h[i], chain[i]);
        for (row = 0; row + band <= r + 1; row += band) minor_coefficients<band>(f, n, r, row, h, minors);
        for (; row <= r; ++row) minor_coefficients<1>(f, n, r, row, h, minors);
        if (r + 1 == n) break;
        choose_pivots(n, r + 1, a, lower, h);
        for (size_t i = 0; i <= r; ++i) chain[i] = f.mul(chain[i], h[r + 1]);
        if (r + 2 == n) continue;
        const V inverse = f.inverse(h[r + 1]);
        for (size_t i = r + 2; i < n; ++i) column[i] = f.mul(h[i], inverse);
    }
    for (size_t k = 0; k <= n; ++k) out[k] = minors[k * (n + 1) + n];
}
