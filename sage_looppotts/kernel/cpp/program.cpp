// Building and checking straight-line programs.
#include <algorithm>
#include <limits>
#include <utility>

#include "kernel.hpp"

namespace looppotts {

Program::Program(size_t dimension_, size_t slots_) : dimension(dimension_), slots(slots_) {
    if (dimension > slots) throw std::invalid_argument("a program needs a slot for each basis vector");
}

void Program::append(u32 operation, u32 weight, const u32* pairs, size_t count) {
    if (operation > SHEAR) throw std::invalid_argument("unknown operation");
    append({Operation(operation), weight, std::vector<u32>(pairs, pairs + 2 * count)});
}

void Program::append(Stage stage) {
    if (sealed) throw std::invalid_argument("the program is sealed");
    if (stage.pairs.empty()) return;
    if (*std::max_element(stage.pairs.begin(), stage.pairs.end()) >= slots)
        throw std::invalid_argument("slot out of range");
    if (stage.operation >= SCALE) weights = std::max<size_t>(weights, size_t(stage.weight) + 1);
    stages.push_back(std::move(stage));
}

void Program::seal(const Flag& cancelled) {
    // Bounds on the slots in units of p, by the rules of vector_field.hpp.
    constexpr double reduced = 0.51, largest = 62, unwritten = std::numeric_limits<double>::infinity();
    const auto product = [](double factor) { return reduced + factor / 125; };
    std::vector<double> bound(slots, unwritten);
    std::fill_n(bound.begin(), dimension, reduced);
    for (const Stage& stage : stages) {
        cancelled.poll();
        for (size_t i = 0; i < stage.pairs.size(); i += 2) {
            double &a = bound[stage.pairs[i]], &b = bound[stage.pairs[i + 1]];
            const double old_a = a, old_b = b;
            switch (stage.operation) {
                case ZERO: a = 0; continue;
                case COPY: a = reduced; break;
                case ADD: a += old_b; break;
                case SCALE: a = product(old_b); break;
                case ADD_SCALED: a += product(old_b); break;
                case SHEAR: a += product(old_b), b += old_a; break;
            }
            if (std::max({a, b, old_b}) > largest)
                throw std::invalid_argument("the program reads an unwritten slot or lacks a reduction");
        }
    }
    for (size_t i = 0; i < dimension; ++i)
        if (bound[i] > reduced) throw std::invalid_argument("the program leaves its value unreduced");
    sealed = true;
}

Program Program::restricted_to(size_t start, std::vector<u32>& support) const {
    Program result(dimension, slots);
    result.stages.push_back({ZERO, 0, {}});  // for the slots past the argument that are read before they are set
    std::vector<unsigned char> live(slots), clean(slots);
    std::fill_n(clean.begin(), dimension, 1);
    live[start] = 1;
    for (const Stage& stage : stages) {
        std::vector<u32> kept;
        for (size_t i = 0; i < stage.pairs.size(); i += 2) {
            const u32 a = stage.pairs[i], b = stage.operation == ZERO ? a : stage.pairs[i + 1];
            const bool adds = stage.operation == ADD || stage.operation == ADD_SCALED;
            if (!live[b] && (adds || !live[a])) continue;
            for (u32 slot : {a, b})
                if (!std::exchange(clean[slot], 1))
                    result.stages[0].pairs.insert(result.stages[0].pairs.end(), 2, slot);
            kept.insert(kept.end(), {a, b});
            if (stage.operation == SHEAR) live[b] = 1;
            live[a] = stage.operation != ZERO && live[b];
        }
        if (!kept.empty()) result.stages.push_back({stage.operation, stage.weight, std::move(kept)});
    }
    for (u32 s = 0; s < dimension; ++s)
        if (live[s]) support.push_back(s);
    return result;
}

size_t Program::pair_count() const {
    size_t count = 0;
    for (const Stage& stage : stages) count += stage.pairs.size() / 2;
    return count;
}

}  // namespace looppotts
