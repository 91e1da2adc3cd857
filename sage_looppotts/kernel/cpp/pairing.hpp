// Sums over basis vectors of products of polynomials, exactly. Cut into short digits, the coefficients multiply
// and add in doubles without rounding, so the whole sum is a product of two matrices.

constexpr int digit_bits = limb_bits / 2;

// The digits of a run of basis vectors: a row for each component, power of t and digit that is not all zero.
class Digits {
public:
    // A product of two digits is at most 2^42, so a row's products add up to less than 2^53.
    static constexpr size_t run = 360, vectors = run / word_lanes, tile = 3;
    struct Label {
        size_t component, power, digit;
    };

    void cut(const PolynomialVector& v, size_t first) {
        const size_t count = std::min(run, v.dimension - first), per_number = 2 * v.limbs + 1;
        labels.clear();
        storage.reserve((v.components * v.length() * per_number + tile) * vectors);
        for (size_t c = 0; c < v.components; ++c)
            for (size_t power = 0; power < v.length(); ++power) {
                i64 rest[run] = {};
                for (size_t digit = 0; digit < per_number; ++digit) {
                    if (digit % 2 == 0 && digit / 2 < v.limbs && power < v.plane(digit / 2, c).length) {
                        const Plane& plane = v.plane(digit / 2, c);
                        for (size_t s = 0; s < count; ++s) rest[s] += plane.words[(first + s) * plane.stride + power];
                    }
                    if (take_row(rest)) labels.push_back({c, power, digit});
                }
            }
        for (size_t i = 0; i < tile * vectors; ++i) row(labels.size())[i] = Doubles{};
    }

    Doubles* row(size_t index) const { return storage + index * vectors; }
    std::vector<Label> labels;

private:
    // Move the low digits of `rest` to the next row, and return whether any is nonzero.
    bool take_row(i64* rest) {
        i64 any = 0;
        int digits[run];
        for (size_t s = 0; s < run; ++s) any |= digits[s] = int(take_digit(rest[s], digit_bits));
        double* const out = reinterpret_cast<double*>(row(labels.size()));
        for (size_t s = 0; any && s < run; ++s) out[s] = digits[s];
        return any != 0;
    }

    Buffer<Doubles> storage;
};

class Pairing {
public:
    Pairing(const Lanes& lanes_, size_t components_, size_t size_)
        : lanes(lanes_), components(components_), size(size_) {}

    void add(const PolynomialVector& f, const PolynomialVector& g, u32 count) {
        const bool square = &f == &g;
        const size_t digit_sums = 2 * (f.limbs + g.limbs) + 1;
        if (sums.size() < digit_sums * components * components * size)
            sums.resize(digit_sums * components * components * size);
        for (size_t first = 0; first < f.dimension; first += Digits::run) {
            lanes.poll();
            left.cut(f, first);
            if (!square) right.cut(g, first);
            const Digits& other = square ? left : right;
            for (size_t i = 0; i < left.labels.size(); i += Digits::tile)
                for (size_t j = square ? i : 0; j < other.labels.size(); j += Digits::tile)
                    add_tile(i, other, j, count, square && i != j);
        }
    }

    void reduce(u64* out) const {
        const size_t entries = components * components * size;
        for (size_t lane = 0; lane < lanes.count; ++lane) {
            lanes.poll();
            const i128 p = lanes.primes[lane];
            for (size_t entry = 0; entry < entries; ++entry) {
                i128 total = 0;
                for (size_t digit = sums.size() / entries; digit-- > 0;)
                    total = (total * (1 << digit_bits) + sums[digit * entries + entry]) % p;
                *out++ = u64(total < 0 ? total + p : total);
            }
        }
    }

private:
    // Add the products of three rows by three and, if `mirrored`, those in the other order too.
    void add_tile(size_t i, const Digits& other, size_t j, u32 count, bool mirrored) {
        constexpr size_t tile = Digits::tile, n = Digits::vectors;
        const Doubles *const a = left.row(i), *const b = other.row(j);
        Doubles total[tile][tile] = {};
        for (size_t s = 0; s < n; ++s)
            for (size_t x = 0; x < tile; ++x)
                for (size_t y = 0; y < tile; ++y) total[x][y] = fused(a[x * n + s], b[y * n + s], total[x][y]);
        double products[tile][tile] = {};
        for (size_t x = 0; x < tile; ++x)
            for (size_t y = 0; y < tile; ++y)
                for (size_t l = 0; l < word_lanes; ++l) products[x][y] += total[x][y][l];
        for (size_t x = 0; x < tile && i + x < left.labels.size(); ++x)
            for (size_t y = 0; y < tile && j + y < other.labels.size(); ++y) {
                const Digits::Label &u = left.labels[i + x], &v = other.labels[j + y];
                if (u.power + v.power >= size) continue;
                const i128 product = i128(i64(products[x][y])) * count;
                i128* const plane = &sums[(u.digit + v.digit) * components * components * size + u.power + v.power];
                plane[(u.component * components + v.component) * size] += product;
                if (mirrored) plane[(v.component * components + u.component) * size] += product;
            }
    }

    const Lanes& lanes;
    const size_t components, size;
    Digits left, right;
    std::vector<i128> sums;  // by digit, two components and power
};
