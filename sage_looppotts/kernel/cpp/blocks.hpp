// The matrices of a program's momentum blocks, from its image of one basis vector in each orbit.

class BlockFiller {
public:
    BlockFiller(const Lanes& lanes, const Program& program_, const Blocks& blocks_)
        : program(program_), blocks(blocks_), count(blocks_.members.size()) {
        positions.assign(blocks.starts.size() * count, absent);
        for (size_t b = 0; b < count; ++b) {
            const size_t n = blocks.members[b].size();
            for (size_t row = 0; row < n; ++row) positions[blocks.members[b][row] * count + b] = u32(row);
            for (size_t step = 0; step < blocks.period; ++step)
                roots.push_back(u32(blocks.roots + blocks.momenta[b] * step % blocks.period));
            offsets.push_back(entries), entries += n * n;
        }
        // Restricted programs are kept for as many orbits as 64 MB allows; the rest run the whole one.
        for (size_t pairs = 0; pairs < (1 << 23) && restricted.size() < blocks.starts.size();) {
            lanes.poll();
            std::vector<u32> support;
            restricted.push_back(program.restricted_to(blocks.starts[restricted.size()], support));
            pairs += restricted.back().pair_count();
            supports.push_back(by_orbit(support));
        }
        std::vector<u32> all(program.dimension);
        for (u32 s = 0; s < all.size(); ++s) all[s] = s;
        supports.push_back(by_orbit(all));
    }

    // Block b's matrix, transposed, goes to matrices + offsets[b]. `v` is the program's workspace.
    void fill(const Group& group, const V* weights, V* v, V* matrices) const {
        const Field f = group.field;
        for (size_t i = 0; i < entries; ++i) matrices[i] = V{};
        for (size_t orbit = 0; orbit < blocks.starts.size(); ++orbit) {
            set_basis_vector(f, v, program.dimension, blocks.starts[orbit]);
            run(group, orbit < restricted.size() ? restricted[orbit] : program, weights, v);
            const std::vector<u32>& support = supports[std::min(orbit, restricted.size())];
            for (u32 s : support) v[s] = f.mul(v[s], weights[blocks.phase[s]]);
            for (size_t first = 0, last = 0; first < support.size(); first = last) {
                const size_t target = blocks.orbit[support[first]];
                while (last < support.size() && blocks.orbit[support[last]] == target) ++last;
                for (size_t b = 0; b < count; ++b) {
                    const size_t row = positions[orbit * count + b], column = positions[target * count + b];
                    if (row == absent || column == absent) continue;
                    Field::Sum sum;  // an orbit has at most `period` <= 64 vectors
                    for (size_t i = first; i < last; ++i)
                        f.accumulate(sum, v[support[i]], weights[roots[b * blocks.period + blocks.steps[support[i]]]]);
                    matrices[offsets[b] + row * blocks.members[b].size() + column] = f.finish(sum);
                }
            }
        }
    }

    size_t entries = 0;
    std::vector<size_t> offsets;

private:
    static constexpr u32 absent = ~u32(0);

    std::vector<u32> by_orbit(const std::vector<u32>& states) const {
        std::vector<u64> keys;
        for (u32 s : states) keys.push_back(u64(blocks.orbit[s]) << 32 | s);
        std::sort(keys.begin(), keys.end());
        return std::vector<u32>(keys.begin(), keys.end());  // the low halves
    }

    const Program& program;
    const Blocks& blocks;
    const size_t count;
    std::vector<u32> positions;  // of each orbit in each block
    std::vector<u32> roots;      // the weight for each block and number of steps
    std::vector<Program> restricted;
    std::vector<std::vector<u32>> supports;
};
