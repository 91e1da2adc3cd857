// Lagrange interpolation at arbitrary points.

// values[r n + i] is polynomial r at points[i]; out[r n + k] becomes its coefficient of t^k.
// `values` is destroyed.
inline void interpolate_rows(const Group& group, const V* points, size_t n, V* values, size_t rows, V* out) {
    const Field f = group.field;
    const Array master(n + 1), quotients(n);
    master[0] = f.one();
    for (size_t i = 0; i < n; ++i) quotients[i] = f.one();
    for (size_t j = 0; j < n; ++j) {
        group.poll();
        for (size_t k = j + 1; k > 0; --k) master[k] = f.reduce(f.sub(master[k - 1], f.mul(points[j], master[k])));
        master[0] = f.sub(V{}, f.mul(points[j], master[0]));
        for (size_t i = 0; i < n; ++i)
            if (i != j) quotients[i] = f.mul(quotients[i], f.reduce(f.sub(points[i], points[j])));
    }
    for (size_t i = 0; i < n; ++i) {
        const V weight = f.inverse(quotients[i]);
        for (size_t r = 0; r < rows; ++r) values[r * n + i] = f.mul(values[r * n + i], weight);
        quotients[i] = V{};
    }
    // Divide the master polynomial by every t - points[i] at once, from the top coefficient down.
    for (size_t k = n; k-- > 0;) {
        group.poll();
        for (size_t i = 0; i < n; ++i) quotients[i] = f.reduce(f.add(master[k + 1], f.mul(points[i], quotients[i])));
        for (size_t r = 0; r < rows; ++r) out[r * n + k] = dot(f, quotients + 0, values + r * n, n);
    }
}
