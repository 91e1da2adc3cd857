// Power sums of polynomials whose coefficients are polynomials, by evaluation on cosets of roots of unity.

inline bool is_zero(V a) {
    for (size_t lane = 0; lane < Field::width; ++lane)
        if (!Field::vanishes(a, lane)) return false;
    return true;
}

// The values, at the n-th roots of unity in bit-reversed order, of a polynomial with `used` coefficients.
// roots[k] is the k-th power of a primitive root. The sizes double at each level, and every fourth reduces.
inline void transform(const Field& field, V* a, size_t n, size_t used, const V* roots) {
    const Field f = field;
    size_t half = n / 2;
    for (; half >= used; half /= 2)  // the upper halves are zero
        for (size_t start = 0, step = n / (2 * half); start < n; start += 2 * half)
            for (size_t k = 0; k < used; ++k) a[start + k + half] = f.mul(roots[k * step], a[start + k]);
    for (size_t level = 1; half; half /= 2, ++level) {
        for (size_t start = 0, step = n / (2 * half); start < n; start += 2 * half)
            for (size_t k = 0; k < half; ++k) {
                const V low = a[start + k], high = a[start + k + half];
                a[start + k] = f.add(low, high);
                a[start + k + half] = half > 1 ? f.mul(roots[k * step], f.sub(low, high)) : f.sub(low, high);
            }
        if (half == 1 || level % 4 == 0)
            for (size_t i = 0; i < n; ++i) a[i] = f.reduce(a[i]);
    }
}

// n times the inverse of `transform`, given the powers of the inverse root.
inline void transform_back(const Field& f, V* a, size_t n, const V* inverse_roots) {
    for (size_t half = 1; half < n; half *= 2)
        for (size_t start = 0, step = n / (2 * half); start < n; start += 2 * half)
            for (size_t k = 0; k < half; ++k) {
                const V low = a[start + k], high = f.mul(inverse_roots[k * step], a[start + k + half]);
                a[start + k] = f.reduce(f.add(low, high));
                a[start + k + half] = f.reduce(f.sub(low, high));
            }
}

// The rows of Path::power_sum_polynomial for the polynomials whose roots are squared `steps` times. Their coefficients
// have a low degree yet, so this takes only `size` points, the powers of `root`. Each row of `out` has that length.
inline void squared_rows(const Group& group, const V* rows, size_t length, const std::vector<size_t>& degrees,
                         size_t steps, V root, size_t size, V* out) {
    constexpr size_t batch = least_span;
    const Field f = group.field;
    const size_t most = *std::max_element(degrees.begin(), degrees.end()) + 1, stride = size + 1;
    const Array roots(size), inverse_roots(size), values(most * stride), scratch(3 * batch * most);
    fill_powers(f, root, roots + 0, size);
    fill_powers(f, f.inverse(root), inverse_roots + 0, size);
    const V scale = f.inverse(f.integer(u32(size)));
    for (size_t n : degrees) {
        for (size_t j = 0; j < n; ++j, rows += length) {
            group.poll();
            for (size_t i = 0; i < size; ++i) values[j * stride + i] = i < length ? rows[i] : V{};
            transform(f, values + j * stride, size, length, roots + 0);
        }
        for (V* at = values + 0; at != values + size; at += batch) {
            group.poll();
            V *q = scratch + 0, *const mirror = q + batch * most, *next = mirror + batch * most;
            for (size_t i = 0; i <= n; ++i)
                for (size_t k = 0; k < batch; ++k) q[i * batch + k] = i ? at[(n - i) * stride + k] : f.one();
            for (size_t step = 0; step < steps; ++step, std::swap(q, next))
                reflect<batch>(f, q, n, mirror), graeffe_step<batch>(f, q, mirror, n, n, next);
            for (size_t i = 1; i <= n; ++i)
                for (size_t k = 0; k < batch; ++k) at[(n - i) * stride + k] = f.mul(q[i * batch + k], scale);
        }
        for (size_t j = 0; j < n; ++j, out += size) {
            group.poll();
            for (size_t i = 0; i < size; ++i) out[i] = values[j * stride + i];
            transform_back(f, out, size, inverse_roots + 0);
        }
        for (size_t i = 0; i < size; ++i) out[i] = i < length ? rows[i] : V{};  // the amplitude
        rows += length, out += size;
    }
}

// Path::power_sum_polynomial for one group; `out` gets whole multiples of `span` coefficients.
inline void sum_on_cosets(const Group& group, const V* rows, size_t length, const std::vector<size_t>& degrees,
                          u64 power, V root, size_t cosets, size_t span, size_t count, V* out) {
    constexpr size_t batch = least_span;
    const Field f = group.field;
    const size_t most = *std::max_element(degrees.begin(), degrees.end()) + 1;
    const size_t stride = span + 1;  // off a power of two, which would put a point's rows in one cache set
    const Array roots(span), inverse_roots(span), shifts(cosets + 1), twist(std::max(length, span + 1));
    const Array values(most * stride), scratch(4 * batch * most), sums(span), nodes(count), remainders(span * count);
    fill_powers(f, root, shifts + 0, cosets + 1);
    fill_powers(f, shifts[cosets], roots + 0, span);
    fill_powers(f, f.inverse(shifts[cosets]), inverse_roots + 0, span);
    const V scale = f.inverse(f.integer(u32(span)));

    for (size_t c = 0; c < count; ++c) {
        fill_powers(f, shifts[c], twist + 0, std::max(length, span + 1));
        nodes[c] = twist[span];
        for (size_t i = 0; i < span; ++i) sums[i] = V{};
        const V* row = rows;
        for (size_t degree : degrees) {
            for (size_t j = 0; j <= degree; ++j, row += length) {
                group.poll();
                V* const a = values + j * stride;
                size_t used = length;
                while (used > 1 && is_zero(row[used - 1])) --used;
                for (size_t i = 0; i < span; ++i) a[i] = i < used ? f.mul(row[i], twist[i]) : V{};
                for (size_t start = span, terms = 1; start < used; start += span, ++terms) {
                    for (size_t i = 0; i < std::min(span, used - start); ++i)
                        a[i] = f.add(a[i], f.mul(row[start + i], twist[start + i]));
                    if (terms % 16 == 0 || start + span >= used)
                        for (size_t i = 0; i < span; ++i) a[i] = f.reduce(a[i]);
                }
                transform(f, a, span, used, roots + 0);
            }
            for (size_t i = 0; i < span; i += batch) {
                group.poll();
                V some[batch];
                root_power_sums<batch>(f, values + i, stride, degree, power, scratch + 0, some);
                for (size_t k = i; k < i + batch; ++k)
                    sums[k] = f.reduce(f.add(sums[k], f.mul(some[k - i], values[degree * stride + k])));
            }
        }
        // These values give the total modulo t^span - nodes[c].
        transform_back(f, sums + 0, span, inverse_roots + 0);
        fill_powers(f, f.inverse(shifts[c]), twist + 0, span);
        for (size_t k = 0; k < span; ++k) remainders[k * count + c] = f.mul(f.mul(sums[k], twist[k]), scale);
    }
    const Array pieces(span * count);
    interpolate_rows(group, nodes + 0, count, remainders + 0, span, pieces + 0);
    for (size_t k = 0; k < span; ++k)
        for (size_t c = 0; c < count; ++c) out[c * span + k] = pieces[k * count + c];
}
