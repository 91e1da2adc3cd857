// Arrays of field elements, and their passage from and to the caller's lanes.

// Not std::vector, whose members would be compiled for the default instruction set.
template <class T>
class Buffer {
public:
    explicit Buffer(size_t size = 0) {
        reserve(size);
        for (size_t i = 0; i < size; ++i) data[i] = T{};
    }
    ~Buffer() { release(data, capacity * sizeof(T)); }
    Buffer(const Buffer&) = delete;
    Buffer& operator=(const Buffer&) = delete;
    // Make room for `size` entries. If that takes more than there is, the contents are lost.
    void reserve(size_t size) {
        if (size >> 48) throw std::bad_alloc();
        if (size <= capacity) return;
        release(std::exchange(data, nullptr), std::exchange(capacity, 0) * sizeof(T));
        data = static_cast<T*>(acquire(size * sizeof(T)));
        capacity = size;
    }
    T& operator[](size_t i) const { return data[i]; }
    T* operator+(size_t i) const { return data + i; }

private:
    T* data = nullptr;
    size_t capacity = 0;
};
using Array = Buffer<V>;

// The lanes that one vector holds. Past the last lane it repeats that one.
class Group {
public:
    Group(const Lanes& lanes_, size_t first_) : lanes(lanes_), first(first_), field(make_field()) { poll(); }

    void poll() const { lanes.poll(); }
    // Read the first `count` of each lane's `stride` entries.
    void load(const u64* source, size_t stride, size_t count, V* target) const {
        u64 residues[Field::width];
        for (size_t k = 0; k < count; ++k) {
            for (size_t i = 0; i < Field::width; ++i) residues[i] = source[lane(i) * stride + k];
            target[k] = field.from(residues);
        }
    }
    void store(const V* source, size_t count, u64* target, size_t stride) const {
        u64 residues[Field::width];
        for (size_t k = 0; k < count; ++k) {
            field.to(source[k], residues);
            for (size_t i = 0; i < Field::width; ++i) target[lane(i) * stride + k] = residues[i];
        }
    }

private:
    size_t lane(size_t i) const { return first + i < lanes.count ? first + i : lanes.count - 1; }
    Field make_field() const {
        u64 primes[Field::width];
        for (size_t i = 0; i < Field::width; ++i) primes[i] = lanes.primes[lane(i)];
        return Field(primes);
    }

    const Lanes& lanes;
    size_t first;

public:
    const Field field;
};

// The reduced sum of a[i] * b[step * i] for i < count, all of them reduced.
template <int step = 1>
inline V dot(const Field& f, const V* a, const V* b, size_t count) {
    const std::ptrdiff_t n = std::ptrdiff_t(count), most = Field::sum_terms;
    V total{};
    for (std::ptrdiff_t i = 0; i < n;) {
        const std::ptrdiff_t stop = n - i > most ? i + most : n;
        const bool first = i == 0;
        Field::Sum s0;
        if (stop - i >= 8) {  // four chains hide the latency
            Field::Sum s1, s2, s3;
            for (; i + 4 <= stop; i += 4) {
                f.accumulate(s0, a[i], b[step * i]);
                f.accumulate(s1, a[i + 1], b[step * (i + 1)]);
                f.accumulate(s2, a[i + 2], b[step * (i + 2)]);
                f.accumulate(s3, a[i + 3], b[step * (i + 3)]);
            }
            f.merge(s0, s1), f.merge(s2, s3), f.merge(s0, s2);
        }
        for (; i < stop; ++i) f.accumulate(s0, a[i], b[step * i]);
        total = first ? f.finish(s0) : f.reduce(f.add(total, f.finish(s0)));
    }
    return total;
}

// The dot products of `b` with several rows, `stride` apart. For short rows this is quicker than one at a time.
template <size_t rows>
inline void dots(const Field& f, const V* a, size_t stride, const V* b, size_t count, V* out) {
    for (size_t j = 0; j < rows; ++j) out[j] = V{};
    for (size_t i = 0; i < count;) {
        const size_t stop = count - i > Field::sum_terms ? i + Field::sum_terms : count;
        const bool first = i == 0;
        Field::Sum sums[rows];
        for (; i < stop; ++i)
            for (size_t j = 0; j < rows; ++j) f.accumulate(sums[j], a[j * stride + i], b[i]);
        for (size_t j = 0; j < rows; ++j)
            out[j] = first ? f.finish(sums[j]) : f.reduce(f.add(out[j], f.finish(sums[j])));
    }
}

// The coefficient of t^k in the product of two polynomials.
inline V product_coefficient(const Field& f, const V* a, size_t a_size, const V* b, size_t b_size, size_t k) {
    const size_t low = k < b_size ? 0 : k - b_size + 1, high = k < a_size ? k + 1 : a_size;
    return low < high ? dot<-1>(f, a + low, b + (k - low), high - low) : V{};
}

inline void fill_powers(const Field& f, V base, V* powers, size_t count) {
    V power = f.one();
    for (size_t k = 0; k < count; ++k, power = f.mul(power, base)) powers[k] = power;
}
