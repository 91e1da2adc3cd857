// As many prime fields as a vector has doubles, each with p below 2^46. The including path defines the
// vector V, its integer twin Bits, fused(a, b, c) = a b + c with a single rounding, and held(a), which keeps the
// compiler from loading a once for each use.
//
// An element is an integer of either sign, held exactly. It is *reduced* if its size is at most 0.51 p.
// add and sub do not reduce. mul takes a reduced factor and one of size s p, s <= 62, and returns one of
// size at most (0.5 + s / 125) p: the rounding of the product and that of 1/p each move it by 2^-53 of
// the product. So a product of reduced elements is reduced.

class Field {
public:
    static constexpr size_t width = sizeof(V) / sizeof(double);

    // A sum of products of reduced elements, with no rounding error. Adding to `offset` rounds each product
    // to a multiple of 2^47, and `low` collects what that drops, at most 2^46 each time. A product is below
    // 2^90.1, so for 64 terms `high` keeps its exponent and `low` stays below 2^53.
    static constexpr size_t sum_terms = 64;
    static constexpr double offset = 0x3p98;
    struct Sum {
        V high, low;
        Sum() : high(V{} + offset), low(V{}) {}
    };

    explicit Field(const u64* primes) {
        for (size_t i = 0; i < width; ++i) p[i] = double(primes[i]), exponent[i] = std::int64_t(primes[i] - 2);
        p_inverse = 1.0 / p;
    }

    V from(const u64* residues) const {
        V a{};
        for (size_t i = 0; i < width; ++i) a[i] = double(std::int64_t(residues[i]));
        return reduce(a);
    }
    void to(V a, u64* residues) const {
        a = reduce(a);
        for (size_t i = 0; i < width; ++i) residues[i] = u64(std::int64_t(a[i] < 0 ? a[i] + p[i] : a[i]));
    }
    V integer(u32 a) const { return reduce(V{} + double(a)); }
    V one() const { return V{} + 1.0; }
    static bool vanishes(V reduced, size_t lane) { return reduced[lane] == 0; }
    static void exchange(V& a, V& b, size_t lane) {
        const double kept = a[lane];
        a[lane] = b[lane], b[lane] = kept;
    }

    V add(V a, V b) const { return a + b; }
    V sub(V a, V b) const { return a - b; }
    V reduce(V a) const {
        const V rounder = V{} + 0x3p51;  // adding it rounds anything below 2^51 to an integer
        return fused(rounder - fused(a, p_inverse, rounder), p, a);
    }
    V mul(V a, V b) const {
        const V rounded = a * b;
        return reduce(rounded) + fused(a, b, -rounded);
    }
    // The inverse of a reduced element; that of 0 is 0.
    V inverse(V a) const {
        V result = one();
        Bits e = exponent;
        for (int bit = 0; bit < vector_prime_bits; ++bit, e >>= 1, a = mul(a, a))
            result = (e & 1) != 0 ? mul(result, a) : result;
        return result;
    }

    void accumulate(Sum& sum, V a, V b) const {
        a = held(a), b = held(b);
        const V high = fused(a, b, sum.high);
        sum.low += fused(a, b, sum.high - high);
        sum.high = high;
    }
    void merge(Sum& sum, const Sum& other) const { sum.high += other.high - offset, sum.low += other.low; }
    V finish(const Sum& sum) const { return reduce(reduce(sum.high - offset) + sum.low); }

private:
    V p{}, p_inverse;
    Bits exponent{};
};
