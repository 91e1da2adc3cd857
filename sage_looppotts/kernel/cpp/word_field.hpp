// One prime field in Montgomery's form, for any odd p below 2^62. Every result is reduced.
// The interface is that of vector_field.hpp.

using V = u64;

class Field {
public:
    static constexpr size_t width = 1, sum_terms = 1 << 20;
    struct Sum {
        u128 value = 0;
    };

    explicit Field(const u64* primes) : p(primes[0]), p_inverse(p) {
        for (int i = 0; i < 5; ++i) p_inverse *= 2 - p * p_inverse;  // Newton's iteration modulo 2^64
        unit = (0 - p) % p;
        unit_squared = u64(u128(unit) * unit % p);
    }

    V from(const u64* residues) const { return mul(residues[0], unit_squared); }
    void to(V a, u64* residues) const { residues[0] = divide(a); }
    V integer(u32 a) const { return mul(a, unit_squared); }
    V one() const { return unit; }
    static bool vanishes(V a, size_t) { return a == 0; }
    static void exchange(V& a, V& b, size_t) { std::swap(a, b); }

    V add(V a, V b) const { return std::min(a + b, a + b - p); }
    V sub(V a, V b) const { return std::min(a - b, a - b + p); }
    V reduce(V a) const { return a; }
    V mul(V a, V b) const { return divide(u128(a) * b); }
    V inverse(V a) const {
        V result = unit;
        for (u64 e = p - 2; e; e >>= 1, a = mul(a, a))
            if (e & 1) result = mul(result, a);
        return result;
    }

    void accumulate(Sum& sum, V a, V b) const { merge(sum, Sum{u128(a) * b}); }
    void merge(Sum& sum, const Sum& other) const {
        const u128 total = sum.value + other.value;
        const u64 high = u64(total >> 64);
        sum.value = u128(std::min(high, high - p)) << 64 | u64(total);
    }
    V finish(const Sum& sum) const { return divide(sum.value); }

private:
    // a / 2^64 modulo p, for a below 2^64 p.
    V divide(u128 a) const { return sub(u64(a >> 64), u64(u128(u64(a) * p_inverse) * p >> 64)); }

    u64 p, p_inverse, unit, unit_squared;
};
