// One line across a row of arrows, as shears.
//
// The line carries one more arrow. Where that differs from a site's, the two may pass or be exchanged. Exchanges in
// the two directions alternate along a closed line, so one direction can take the weight of both.
#include <algorithm>

#include "ranking.hpp"
#include "rows.hpp"

namespace looppotts {
namespace {

constexpr size_t sites_in_a_pass = 10;  // their states fit the first cache, and their sums need no reduction
constexpr u32 shear_weight = 1, agreeing_weight = 2;

// The states of the sites for one direction of the line's arrow, which fill the slots from `first` on.
struct Half {
    Half(size_t sites, size_t ones, size_t first_) : ranking(sites, ones), first(u32(first_)) {
        for (size_t rank = 0; rank < ranking.size; ++rank) states.push_back(ranking.word(rank));
    }
    // Append the pair (s, s) for each state with these `bits` under the `mask`.
    void select(std::vector<u32>& pairs, u64 mask = 0, u64 bits = 0) const {
        for (u32 i = 0; i < states.size(); ++i)
            if ((states[i] & mask) == bits) pairs.insert(pairs.end(), 2, first + i);
    }

    const Ranking ranking;
    const u32 first;
    std::vector<u64> states;
};

// The sites from `start` to `stop`, cut into runs of nearly equal length, at most `most`.
struct Runs {
    Runs(size_t start_, size_t stop, size_t most)
        : start(start_), length(stop - start_), count((length + most - 1) / most) {}
    size_t edge(size_t i) const { return start + i * length / count; }
    u64 mask(size_t i) const { return (u64(1) << edge(i + 1)) - (u64(1) << edge(i)); }

    const size_t start, length, count;
};

// States that differ outside some sites do not meet at those vertices: finish each such set while it is in cache.
// Polynomials are long, so for them the same is done again within a pass, which then has two runs.
std::vector<u32> shears(const Half& right, const Half& left, const Runs& runs, u64 inside, const Flag& cancelled) {
    struct Shear {
        u64 key;
        u32 a, b;
    };
    std::vector<Shear> found;
    for (size_t run = 0; run < runs.count; ++run)
        for (size_t site = runs.edge(run); site < runs.edge(run + 1); ++site) {
            cancelled.poll();
            // Setting a bit keeps the states in order, so the two lists pair up as they stand.
            for (u32 i = 0, j = 0; i < right.states.size(); ++i) {
                const u64 s = right.states[i], rest = (s & inside & ~runs.mask(run)) >> runs.start;
                if (s >> site & 1) continue;
                while (!(left.states[j] >> site & 1)) ++j;
                found.push_back(
                    {((s & ~inside) << 1 | run) << sites_in_a_pass | rest, right.first + i, left.first + j++});
            }
        }
    std::stable_sort(found.begin(), found.end(), [&](const Shear& x, const Shear& y) {
        return cancelled.poll(), x.key < y.key;
    });
    std::vector<u32> pairs;
    pairs.reserve(2 * found.size());
    for (const Shear& shear : found) pairs.push_back(shear.a), pairs.push_back(shear.b);
    return pairs;
}

void cross(Program& program, const Half& right, const Half& left, u32 kind, const Flag& cancelled) {
    const Runs passes(0, right.ranking.bits, kind == ANISOTROPIC ? 1 : sites_in_a_pass);
    for (size_t pass = 0; pass < passes.count; ++pass) {
        const u64 inside = passes.mask(pass);
        const Runs runs(passes.edge(pass), passes.edge(pass + 1), sites_in_a_pass / (kind == EXACT ? 2 : 1));
        program.append({SHEAR, shear_weight, shears(right, left, runs, inside, cancelled)});
        std::vector<u32> agreeing, all;
        if (kind == ANISOTROPIC) right.select(agreeing, inside, inside), left.select(agreeing, inside, 0);
        program.append({SCALE, agreeing_weight, std::move(agreeing)});
        const bool ends_a_sum = kind == REDUCED || (kind == ANISOTROPIC && (pass + 1) % sites_in_a_pass == 0);
        if (ends_a_sum && pass + 1 < passes.count) right.select(all), left.select(all);
        program.append({COPY, 0, std::move(all)});
    }
}

}  // namespace

Program* compile_crossing(size_t sites, size_t excess, u32 kind, const Flag& cancelled) {
    const size_t up = (sites + excess) / 2;
    if (kind > ANISOTROPIC || !sites || sites > 52 || excess > sites || (sites + excess) % 2 ||
        Ranking(sites + 1, up).size >> 30)
        throw std::invalid_argument("there is no such crossing");
    // Both copies use the same spare slots, for the states in which the line's arrow has turned.
    const Half first(sites, up, 0), second(sites, up, first.states.size());
    const size_t size = first.states.size();
    const Half more(sites, up + 1, 2 * size), fewer(sites, up - 1, 2 * size);
    auto program = std::make_unique<Program>(size, 2 * size + std::max(more.states.size(), fewer.states.size()));

    std::vector<u32> copies;
    for (u32 s = 0; s < size && kind != EXACT; ++s) copies.push_back(second.first + s), copies.push_back(s);
    program->append({COPY, 0, std::move(copies)});
    for (const Half* turned : {&more, &fewer}) {
        std::vector<u32> spare;
        turned->select(spare);
        program->append({ZERO, 0, std::move(spare)});
        cross(*program, turned == &more ? first : fewer, turned == &more ? more : second, kind, cancelled);
    }
    return program.release();
}

}  // namespace looppotts
