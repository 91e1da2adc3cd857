// A PolynomialMap applied exactly. A shear by t is two additions for each coefficient, with no product at all.

constexpr size_t word_lanes = sizeof(Bits) / sizeof(i64);
constexpr int limb_bits = 44;

// Remove and return the low bits of `value`, as a digit of either sign.
inline i64 take_digit(i64& value, int bits) {
    const i64 rest = (value + (i64(1) << (bits - 1))) >> bits;
    return std::exchange(value, rest) - rest * (i64(1) << bits);
}

// One limb of one component: `stride` coefficients for each basis vector, of which `length` may be nonzero.
struct Plane {
    std::vector<i64, Recycling<i64>> words;
    size_t stride = 0, length = 0;
    u64 bound = 0;  // on the size of a word

    void clear(size_t dimension, size_t stride_) { words.assign(dimension * stride_, 0), stride = stride_; }
};

// Component c is the sum over k < limbs of 2^(limb_bits k) times plane(k, c). The limbs are not kept in range:
// `carry` is called only when a word might otherwise overflow.
class PolynomialVector {
public:
    explicit PolynomialVector(const PolynomialMap& map)
        : dimension(map.program->dimension), components(map.components) {}

    Plane& plane(size_t limb, size_t component) { return planes[limb * components + component]; }
    const Plane& plane(size_t limb, size_t component) const { return planes[limb * components + component]; }
    void swap(PolynomialVector& other) { planes.swap(other.planes), std::swap(limbs, other.limbs); }

    // Keep the first `kept` limbs, and follow them by zeros.
    void resize(size_t kept, size_t count) {
        limbs = count;
        if (planes.size() < limbs * components) planes.resize(limbs * components);
        for (size_t i = kept * components; i < limbs * components; ++i) planes[i].length = planes[i].bound = 0;
    }

    void set_basis_vector(size_t index) {
        resize(0, 1);
        planes[0].clear(dimension, 1);
        planes[0].words[index] = 1, planes[0].length = planes[0].bound = 1;
    }

    size_t length() const {
        size_t most = 0;
        for (size_t i = 0; i < limbs * components; ++i) most = std::max(most, planes[i].length);
        return most;
    }

    // Bring every word down to `limit`, which is at least 2^limb_bits. All planes in use have one stride.
    void carry(u64 limit) {
        for (size_t k = 0; k < limbs; ++k)
            for (size_t c = 0; c < components; ++c) {
                if (plane(k, c).bound <= limit) continue;
                if (k + 1 == limbs) resize(limbs, limbs + 1);
                Plane &low = plane(k, c), &high = plane(k + 1, c);
                if (!high.length) high.clear(dimension, low.stride);
                for (size_t i = 0; i < low.words.size(); ++i) {
                    i64 rest = low.words[i];
                    low.words[i] = take_digit(rest, limb_bits);
                    high.words[i] += rest;
                }
                high.length = std::max(high.length, low.length), high.bound += (low.bound >> limb_bits) + 1;
                low.bound = u64(1) << (limb_bits - 1);
            }
    }

    const size_t dimension, components;
    size_t limbs = 0;

private:
    std::vector<Plane> planes;
};

class PolynomialSweep {
public:
    PolynomialSweep(const Lanes& lanes_, const PolynomialMap& map_)
        : lanes(lanes_), map(map_), program(*map_.program), live(program.slots) {
        measure();
    }

    // Set `value` to the map's value on `argument`, whose limbs may be rearranged.
    void apply(PolynomialVector& argument, PolynomialVector& value) {
        argument.carry(limit);
        value.resize(0, argument.limbs);
        const size_t stride = argument.length() + rise + 1;
        for (size_t k = 0; k < argument.limbs; ++k)
            for (size_t c = 0; c < map.components; ++c) {
                const Plane& source = argument.plane(k, c);
                if (!source.length) continue;
                load(source);
                run();
                unload(source.length + rise, value, k, c, stride);
            }
    }

private:
    // Find by how much the map can raise a degree and a size, from its action on a vector of ones.
    void measure() {
        std::vector<double> size(program.slots);
        std::vector<u32> degree(program.slots);
        std::fill_n(size.begin(), 2 * program.dimension, 1.0);
        for (const Program::Stage& stage : program.stages) {
            lanes.poll();
            if (stage.operation != ZERO && stage.operation != SHEAR)
                throw std::invalid_argument("a polynomial map has only zeros and shears");
            for (size_t i = 0; i < stage.pairs.size(); i += 2) {
                const u32 a = stage.pairs[i], b = stage.pairs[i + 1], degree_a = degree[a];
                if (stage.operation == ZERO) {
                    size[a] = degree[a] = 0;
                    continue;
                }
                if (size[b] > 0) degree[a] = std::max(degree_a, degree[b] + 1);
                degree[b] = std::max(degree[b], degree_a), rise = std::max<size_t>(rise, degree[a]);
                size[a] = size[b] += size[a];
                most_paths = std::max(most_paths, size[a]);
            }
        }
        std::vector<double> factors(map.components, 0);
        for (const Mix& mix : map.mixes) factors[mix.target] += std::abs(mix.factor);
        // The margin of a bit lets a carry be added to any word.
        limit = u64(0x1p62 / (most_paths * std::max(1.0, *std::max_element(factors.begin(), factors.end()))));
        if (limit >> (limb_bits - 1) == 0) throw std::invalid_argument("the map grows too fast for a limb");
    }

    // In the workspace, lane l of a slot's vector i holds the coefficient l * span + i. So multiplying by t
    // moves whole vectors, and only the last one changes lanes.
    void load(const Plane& source) {
        span = (source.length + rise + word_lanes - 1) / word_lanes;
        slots.reserve(program.slots * span);
        line.assign(span * word_lanes, 0);
        const size_t n = span, length = source.length;
        i64* const __restrict padded = line.data();
        for (size_t s = 0; s < program.dimension; ++s) {
            const i64* const words = &source.words[s * source.stride];
            i64 any = 0;
            for (size_t j = 0; j < length; ++j) any |= padded[j] = words[j];
            live[s] = live[s + program.dimension] = any != 0;
            if (!any) continue;
            Bits *const first = slots + s * n, *const second = first + program.dimension * n;
            for (size_t i = 0; i < n; ++i) {
                Bits v{};
                for (size_t l = 0; l < word_lanes; ++l) v[l] = padded[l * n + i];
                first[i] = second[i] = v;
            }
        }
        std::fill(live.begin() + std::ptrdiff_t(2 * program.dimension), live.end(), 0);
    }

    template <bool has_a, bool has_b>
    static void shear(Bits* a, Bits* b, size_t span) {
        Bits below{};
        if (has_b)
            for (size_t l = 1; l < word_lanes; ++l) below[l] = b[span - 1][l - 1];
        for (size_t i = 0; i < span; ++i) {
            const Bits old_a = has_a ? a[i] : Bits{}, old_b = has_b ? b[i] : Bits{};
            if (has_b) a[i] = old_a + below;
            if (has_a) b[i] = old_b + old_a;
            below = old_b;
        }
    }

    // A slot that is not live is zero, whatever it holds.
    void run() {
        Bits* const v = slots + 0;
        unsigned char* const is_live = live.data();
        const size_t n = span;
        for (const Program::Stage& stage : program.stages) {
            const u32 *i = stage.pairs.data(), *const end = i + stage.pairs.size();
            if (stage.operation == ZERO)
                for (; i != end; i += 2) is_live[*i] = 0;
            while (i != end) {
                lanes.poll();
                for (const u32* const stop = end - i > 65536 ? i + 65536 : end; i != stop; i += 2) {
                    const size_t a = i[0], b = i[1];
                    if (is_live[a] & is_live[b]) shear<true, true>(v + a * n, v + b * n, n);
                    else if (is_live[a]) shear<true, false>(v + a * n, v + b * n, n), is_live[b] = 1;
                    else if (is_live[b]) shear<false, true>(v + a * n, v + b * n, n), is_live[a] = 1;
                }
            }
        }
    }

    // Add what the program made of limb k of component c to the planes of `value`.
    void unload(size_t length, PolynomialVector& value, size_t k, size_t c, size_t stride) {
        std::vector<Mix> mixes;
        for (const Mix& mix : map.mixes) {
            if (mix.source != c) continue;
            Plane& target = value.plane(k, mix.target);
            if (!target.length) target.clear(program.dimension, stride), target.length = 1;
            mixes.push_back(mix);
        }
        const size_t n = span, width = n * word_lanes;
        line.assign(2 * width, 0);
        seen.assign(map.components * stride, 0);
        for (size_t s = 0; s < program.dimension; ++s) {
            for (size_t half = 0; half < 2; ++half) {
                const Bits* const v = slots + (s + half * program.dimension) * n;
                i64* const out = &line[half * width];
                for (size_t i = live[s + half * program.dimension] ? 0 : n; i < n; ++i)
                    for (size_t l = 0; l < word_lanes; ++l) out[l * n + i] = v[i][l];
            }
            for (const Mix& mix : mixes)
                if (live[s + mix.half * program.dimension])
                    add_multiple(&value.plane(k, mix.target).words[s * stride + mix.shift],
                                 &seen[mix.target * stride + mix.shift], &line[mix.half * width], length, mix.factor);
        }
        for (const Mix& mix : mixes) {
            Plane& target = value.plane(k, mix.target);
            for (size_t j = 0; j < stride; ++j)
                if (const i64 bits = seen[mix.target * stride + j])
                    target.length = std::max(target.length, j + 1), target.bound |= u64(bits);
        }
    }

    // Also note, in `marks`, bits that cover the size of each sum.
    static void add_multiple(i64* __restrict sums, i64* __restrict marks, const i64* __restrict terms, size_t count,
                             i64 factor) {
        if (factor == 1)
            for (size_t j = 0; j < count; ++j) sums[j] += terms[j], marks[j] |= std::abs(sums[j]);
        else if (factor == -1)
            for (size_t j = 0; j < count; ++j) sums[j] -= terms[j], marks[j] |= std::abs(sums[j]);
        else
            for (size_t j = 0; j < count; ++j) sums[j] += factor * terms[j], marks[j] |= std::abs(sums[j]);
    }

    const Lanes& lanes;
    const PolynomialMap& map;
    const Program& program;
    size_t rise = 0, span = 0;
    double most_paths = 1;
    u64 limit = 0;  // words up to this size cannot overflow
    Buffer<Bits> slots;
    std::vector<unsigned char> live;
    std::vector<i64> line, seen;
};
