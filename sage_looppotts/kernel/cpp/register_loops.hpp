// The inner loops' instructions on independent chains in registers: the ceilings that benchmarks compare with.
// Only their time matters, and the values soon mean nothing.

inline Field benchmark_field(size_t count) {
    u64 primes[Field::width];
    for (u64& p : primes) p = 1000003 + 30 * (count & 1);
    return Field(primes);
}

inline void keep(const Field& f, V a) {
    u64 residues[Field::width];
    f.to(f.reduce(a), residues);
    volatile u64 kept = residues[0];
    (void)kept;
}

inline double shears_in_registers(size_t count) {
    const Field f = benchmark_field(count);
    const V w = f.integer(u32(count));
    V a0 = f.integer(1), a1 = f.integer(2), a2 = f.integer(3), a3 = f.integer(4);
    V b0 = a1, b1 = a2, b2 = a3, b3 = a0;
    for (size_t i = 0; i < count / 4; ++i)
        shear(f, w, a0, b0), shear(f, w, a1, b1), shear(f, w, a2, b2), shear(f, w, a3, b3);
    keep(f, f.add(f.add(a0, a1), f.add(a2, a3)));
    return double(count / 4 * 4 * Field::width);
}

inline double dots_in_registers(size_t count) {
    const Field f = benchmark_field(count);
    const V a = f.integer(u32(count)), b = f.integer(2), c = f.integer(3);
    Field::Sum s0, s1, s2, s3;
    for (size_t i = 0; i < count / 4; ++i)
        f.accumulate(s0, a, a), f.accumulate(s1, a, b), f.accumulate(s2, a, c), f.accumulate(s3, b, c);
    f.merge(s0, s1), f.merge(s2, s3), f.merge(s0, s2);
    keep(f, f.finish(s0));
    return double(count / 4 * 4 * Field::width);
}

inline double series_in_registers(size_t count) {
    constexpr size_t chains = 12;
    Doubles a = Doubles{} + double(count & 1), sums[chains];
    for (size_t k = 0; k < chains; ++k) sums[k] = a + double(k);
    for (size_t i = 0; i < count / chains; ++i)
        for (size_t k = 0; k < chains; ++k) sums[k] = fused(a, sums[k], a);
    for (size_t k = 0; k < chains; ++k) a += sums[k];
    volatile double kept = a[0];
    (void)kept;
    return double(count / chains * chains * SmallField::width);
}
