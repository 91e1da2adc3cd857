// Running a program, and diagonal entries of its powers.

inline void shear(const Field& f, V w, V& a, V& b) {
    const V old_a = a, old_b = b;
    a = f.add(old_a, f.mul(w, old_b));
    b = f.add(old_b, old_a);
}

inline void run(const Group& group, const Program& program, const V* weights, V* v) {
    const Field f = group.field;  // a copy, which no store to v can change
    for (const Program::Stage& stage : program.stages) {
        group.poll();
        const u32 *i = stage.pairs.data(), *const end = i + stage.pairs.size();
        const V w = stage.operation >= SCALE ? weights[stage.weight] : V{};
        switch (stage.operation) {
            case ZERO:
                for (; i != end; i += 2) v[i[0]] = V{};
                break;
            case COPY:
                for (; i != end; i += 2) v[i[0]] = f.reduce(v[i[1]]);
                break;
            case ADD:
                for (; i != end; i += 2) v[i[0]] = f.add(v[i[0]], v[i[1]]);
                break;
            case SCALE:
                for (; i != end; i += 2) v[i[0]] = f.mul(w, v[i[1]]);
                break;
            case ADD_SCALED:
                for (; i != end; i += 2) v[i[0]] = f.add(v[i[0]], f.mul(w, v[i[1]]));
                break;
            case SHEAR:
                for (; i != end; i += 2) shear(f, w, v[i[0]], v[i[1]]);
                break;
        }
    }
}

inline void set_basis_vector(const Field& f, V* v, size_t dimension, size_t index) {
    for (size_t s = 0; s < dimension; ++s) v[s] = V{};
    v[index] = f.one();
}

// (T^power)[start, start]. `half` is scratch of the program's dimension.
inline V diagonal_entry(const Group& group, const Program& program, const V* weights, size_t start, u64 power,
                        bool symmetric, V* v, V* half) {
    const size_t n = program.dimension;
    set_basis_vector(group.field, v, n, start);
    for (u64 step = symmetric ? power / 2 : power; step; --step) run(group, program, weights, v);
    if (!symmetric) return v[start];
    if (power % 2 == 0) return dot(group.field, v, v, n);
    for (size_t s = 0; s < n; ++s) half[s] = v[s];
    run(group, program, weights, v);
    return dot(group.field, half, v, n);
}
