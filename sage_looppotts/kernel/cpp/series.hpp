// Power series over one small prime field, as many side by side as a vector has doubles.
//
// An element is an integer of either sign, held exactly. It is *reduced* if its size is at most 0.5001 p, and p is
// below 2^24. A product of two is then below 1.001 * 2^46, so that 127 of them add up with no rounding, fused or not.

class SmallField {
public:
    static constexpr size_t width = sizeof(Doubles) / sizeof(double), sum_terms = 120;

    explicit SmallField(u64 prime_) : prime(prime_), p(Doubles{} + double(prime_)), p_inverse(1.0 / p) {}

    Doubles integer(u64 a) const { return reduce(Doubles{} + double(a % prime)); }
    // The sum of the lanes, in [0, p).
    u64 total(Doubles reduced) const {
        u64 sum = 0;
        for (size_t lane = 0; lane < width; ++lane) sum += u64(i64(reduced[lane]) + i64(prime));
        return sum % prime;
    }
    Doubles reduce(Doubles a) const {
        const Doubles rounder = Doubles{} + 0x3p51;
        return fused(rounder - fused(a, p_inverse, rounder), p, a);
    }
    Doubles mul(Doubles a, Doubles b) const { return reduce(a * b); }
    Doubles power(Doubles a, u64 exponent) const {
        Doubles result = Doubles{} + 1.0;
        for (; exponent; exponent >>= 1, a = mul(a, a))
            if (exponent & 1) result = mul(result, a);
        return result;
    }
    // Invert reduced elements in place, by one power. Throws if one is 0 in any lane.
    void invert(Doubles* a, size_t count) const {
        const Buffer<Doubles> before(count);
        Doubles product = Doubles{} + 1.0;
        for (size_t i = 0; i < count; ++i) before[i] = product, product = mul(product, a[i]);
        for (size_t lane = 0; lane < width; ++lane)
            if (product[lane] == 0) throw std::domain_error("the prime and the twist make a state singular");
        product = power(product, prime - 2);
        for (size_t i = count; i-- > 0;) product = mul(product, std::exchange(a[i], mul(product, before[i])));
    }

    // out[i] = the reduced sum of out[i], if `adds`, and of columns[k][i] x[k] for k < count, where count <= 64.
    template <bool adds>
    void apply(const Doubles* columns, size_t stride, size_t rows, const Doubles* x, size_t count, Doubles* out) const {
        for (size_t bands = (rows + widest - 1) / widest; bands; --bands) {
            const size_t some = bands == 1 ? rows : bands == 2 ? rows / 2 : widest;
            band<widest, adds>(columns, stride, some, x, count, out);
            columns += some, out += some, rows -= some;
        }
    }

    const u64 prime;

private:
    static constexpr size_t widest = 12;  // this many sums fit in registers

    template <size_t most, bool adds>
    void band(const Doubles* columns, size_t stride, size_t rows, const Doubles* x, size_t count, Doubles* out) const {
        if constexpr (most > 1)
            if (rows < most) return band<most - 1, adds>(columns, stride, rows, x, count, out);
        Doubles sums[most];
        UNROLLED for (size_t i = 0; i < most; ++i) sums[i] = adds ? out[i] : Doubles{};
        for (size_t k = 0; k < count; ++k, columns += stride) {
            const Doubles factor = x[k];
            UNROLLED for (size_t i = 0; i < most; ++i) sums[i] = fused(columns[i], factor, sums[i]);
        }
        const SmallField f = *this;
        UNROLLED for (size_t i = 0; i < most; ++i) out[i] = f.reduce(sums[i]);
    }

    const Doubles p, p_inverse;
};

// Products of pairs of series without constant terms, whose coefficients become known one order at a time. The
// coefficient of order n of a product needs only the lower orders of its factors.
//
// Nearly all terms lie between orders that were known at the last multiple of `tile`. Those are added up for a whole
// tile of orders at once, in registers.
class OnlineProducts {
public:
    static constexpr size_t tile = 8, unrolled = 4;

    OnlineProducts(const SmallField& field_, size_t count_, size_t size)
        : field(field_), count(count_), stride((size + 2 * tile) | 1), factors(2 * count * stride),
          early(2 * tile * count), recent(2 * tile * count), far(tile * count) {}

    // Give the factors' reduced coefficients of order n, once those of the products have been taken.
    void extend(size_t n, const Doubles* a, const Doubles* b) {
        Doubles* const last = recent + 2 * (n % tile) * count;
        for (size_t i = 0; i < count; ++i) last[2 * i] = a[i], last[2 * i + 1] = b[i];
    }

    // out = minus the products' coefficients of order n, each a sum of at most 2 tile products. Start from n = 1.
    void negated(size_t n, Doubles* out) {
        const size_t r = n % tile;
        if (n == 1)
            for (size_t i = 0; i < 2 * count; ++i) recent[i] = Doubles{};
        if (!r) begin_tile(n);
        size_t i = 0;
        for (; i + 4 <= count; i += 4) n < tile ? near<4, true>(i, r, out) : near<4, false>(i, r, out);
        for (; i < count; ++i) n < tile ? near<1, true>(i, r, out) : near<1, false>(i, r, out);
    }

private:
    template <size_t rows, bool is_first>
    void near(size_t first, size_t r, Doubles* out) const {
        Doubles sums[rows], others[rows];
        for (size_t i = 0; i < rows; ++i)
            sums[i] = is_first ? Doubles{} : far[r * count + first + i], others[i] = Doubles{};
        const Doubles *high = recent + 2 * first, *low = (is_first ? recent : early) + 2 * (r * count + first);
        for (size_t k = 0; k < r; ++k, high += 2 * count, low -= 2 * count)
            for (size_t i = 0; i < rows; ++i) {
                sums[i] = fused(high[2 * i], low[2 * i + 1], sums[i]);
                if (!is_first) others[i] = fused(high[2 * i + 1], low[2 * i], others[i]);
            }
        for (size_t i = 0; i < rows; ++i) out[first + i] = -(sums[i] + others[i]);
    }

    void begin_tile(size_t n) {
        static_assert(tile % unrolled == 0 && SmallField::sum_terms % unrolled == 0);
        for (size_t i = 0; i < 2 * tile * count && n == tile; ++i) early[i] = recent[i];
        for (size_t i = 0; i < count; ++i) {
            Doubles *const a = factors + 2 * i * stride, *const b = a + stride;
            for (size_t r = 0; r < tile; ++r) {
                a[n - tile + r] = recent[2 * (r * count + i)], b[n - tile + r] = recent[2 * (r * count + i) + 1];
                b[n + r] = Doubles{};
            }
            far_terms(a, b + n, n, far + i);
        }
    }

    // out[r count] = the reduced sum of a[t] b[r - t] for t < n.
    void far_terms(const Doubles* a, const Doubles* b, size_t n, Doubles* out) const {
        Doubles sums[tile];
        UNROLLED for (size_t r = 0; r < tile; ++r) sums[r] = Doubles{};
        for (const Doubles* const end = a + n; a != end;) {
            const Doubles* const stop = size_t(end - a) > SmallField::sum_terms ? a + SmallField::sum_terms : end;
            for (; a != stop; a += unrolled, b -= unrolled) {
                asm("" : "+r"(b));  // else the compiler keeps b's entries for the next turn, and runs out of registers
                Doubles some[unrolled];
                UNROLLED for (size_t u = 0; u < unrolled; ++u) some[u] = a[u];
                UNROLLED for (size_t k = 0; k < tile + unrolled - 1; ++k) {
                    const Doubles other = (b + 1 - unrolled)[k];
                    UNROLLED for (size_t u = 0; u < unrolled; ++u)
                        if (const size_t r = k + u + 1 - unrolled; r < tile) sums[r] = fused(some[u], other, sums[r]);
                }
            }
            UNROLLED for (size_t r = 0; r < tile; ++r) sums[r] = field.reduce(sums[r]);
        }
        UNROLLED for (size_t r = 0; r < tile; ++r) out[r * count] = sums[r];
    }

    const SmallField field;
    const size_t count, stride;
    const Buffer<Doubles> factors;        // [product][factor][order], up to the last multiple of `tile`
    const Buffer<Doubles> early, recent;  // [order][product][factor], in the first tile and in the current one
    const Buffer<Doubles> far;            // [order in the tile][product]
};
