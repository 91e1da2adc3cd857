// Characteristic polynomials, of a matrix and of a program's momentum blocks.

// Give each lane a nonzero h[pivot] if some later entry is nonzero, by a change of the order of its basis.
inline void choose_pivots(size_t n, size_t pivot, V* a, V* lower, V* h) {
    for (size_t lane = 0; lane < Field::width; ++lane) {
        size_t i = pivot;
        while (i < n && Field::vanishes(h[i], lane)) ++i;
        if (i == pivot || i == n) continue;
        Field::exchange(h[i], h[pivot], lane);
        for (size_t k = 0; k < pivot; ++k) Field::exchange(lower[i * n + k], lower[pivot * n + k], lane);
        for (size_t k = 0; k < n; ++k) Field::exchange(a[i * n + k], a[pivot * n + k], lane);
        for (size_t k = 0; k < n; ++k) Field::exchange(a[k * n + i], a[k * n + pivot], lane);
    }
}

// Solve A N = N H for a unit lower triangular N and a Hessenberg H, column by column, so that all n^3
// products fall in dot products. Each column of H extends the characteristic polynomials of H's leading
// minors by one. `a` is destroyed; `out` gets n + 1 coefficients; `scratch` holds 2 (n + 2)^2 elements.
inline void characteristic_polynomial(const Group& group, size_t n, V* a, V* scratch, V* out) {
    const Field f = group.field;
    V *const lower = scratch, *const minors = lower + n * n;  // minors[k (n + 1) + r]: x^k in minor r
    V *const column = minors + (n + 1) * (n + 1), *const h = column + n, *const chain = h + n;
    for (size_t i = 0; i < n; ++i) column[i] = V{};
    for (size_t r = 0; r <= n; ++r) minors[r * (n + 1) + r] = f.one();
    for (size_t r = 0; r < n; ++r) {
        group.poll();
        column[r] = chain[r] = f.one();  // chain[i]: the product of H's subdiagonal from column i to r - 1
        for (size_t i = r; i < n; ++i) lower[i * n + r] = column[i];
        for (size_t i = 0; i < n; ++i) {
            const V image = dot(f, a + i * n + r, column + r, n - r);
            h[i] = f.reduce(f.sub(image, dot(f, lower + i * n, h, i <= r ? i : r + 1)));
        }
        for (size_t i = 0; i <= r; ++i) h[i] = f.mul(h[i], chain[i]);
        for (size_t k = 0; k <= r; ++k) {
            V* const row = minors + k * (n + 1);
            const V shifted = k ? (row - (n + 1))[r] : V{};
            row[r + 1] = f.reduce(f.sub(shifted, dot(f, h + k, row + k, r + 1 - k)));
        }
        if (r + 1 == n) break;
        choose_pivots(n, r + 1, a, lower, h);
        for (size_t i = 0; i <= r; ++i) chain[i] = f.mul(chain[i], h[r + 1]);
        if (r + 2 == n) continue;
        const V inverse = f.inverse(h[r + 1]);
        for (size_t i = r + 2; i < n; ++i) column[i] = f.mul(h[i], inverse);
    }
    for (size_t k = 0; k <= n; ++k) out[k] = minors[k * (n + 1) + n];
}

// Where each basis vector goes in one block, and where that block's matrix starts.
struct BlockLayout {
    static constexpr u32 absent = ~u32(0);
    size_t size, offset;
    std::vector<u32> position;             // of each orbit
    std::vector<u32> states, roots, ends;  // row by row: basis vectors, their weights, and where the row ends

    BlockLayout(const Blocks& blocks, size_t index, size_t offset_)
        : size(blocks.members[index].size()), offset(offset_), position(blocks.starts.size(), absent), ends(size) {
        for (size_t row = 0; row < size; ++row) position[blocks.members[index][row]] = u32(row);
        for (u32 orbit : blocks.orbit)
            if (position[orbit] != absent) ++ends[position[orbit]];
        u32 total = 0;
        for (u32& end : ends) total += std::exchange(end, total);
        states.resize(total), roots.resize(total);
        for (size_t s = 0; s < blocks.orbit.size(); ++s) {
            if (position[blocks.orbit[s]] == absent) continue;
            const u32 place = ends[position[blocks.orbit[s]]]++;
            states[place] = u32(s);
            roots[place] = u32(blocks.roots + size_t(blocks.momenta[index]) * blocks.steps[s] % blocks.period);
        }
    }
};

// Fill the transposed matrices of all blocks from one image of the program for each orbit.
inline void fill_blocks(const Group& group, const Program& program, const V* weights, const Blocks& blocks,
                        const std::vector<BlockLayout>& layouts, V* v, V* matrices) {
    const Field f = group.field;
    for (size_t orbit = 0; orbit < blocks.starts.size(); ++orbit) {
        set_basis_vector(f, v, program.dimension, blocks.starts[orbit]);
        run(group, program, weights, v);
        for (size_t s = 0; s < program.dimension; ++s) v[s] = f.mul(v[s], weights[blocks.phase[s]]);
        for (const BlockLayout& block : layouts) {
            if (block.position[orbit] == BlockLayout::absent) continue;
            V* const image = matrices + block.offset + block.position[orbit] * block.size;
            for (size_t row = 0, i = 0; row < block.size; ++row) {
                Field::Sum sum;  // an orbit has at most `period` <= 64 vectors
                for (; i < block.ends[row]; ++i) f.accumulate(sum, v[block.states[i]], weights[block.roots[i]]);
                image[row] = f.finish(sum);
            }
        }
    }
}
