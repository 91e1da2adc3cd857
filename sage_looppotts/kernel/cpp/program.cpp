// Building and checking straight-line programs.
#include <algorithm>
#include <limits>

#include "kernel.hpp"

namespace looppotts {

Program::Program(size_t dimension_, size_t slots_) : dimension(dimension_), slots(slots_) {
    if (dimension > slots) throw std::invalid_argument("a program needs a slot for each basis vector");
}

void Program::append(u32 operation, u32 weight, const u32* pairs, size_t count) {
    if (sealed) throw std::invalid_argument("the program is sealed");
    if (operation > SHEAR) throw std::invalid_argument("unknown operation");
    if (count == 0) return;
    if (*std::max_element(pairs, pairs + 2 * count) >= slots) throw std::invalid_argument("slot out of range");
    if (operation >= SCALE) weights = std::max<size_t>(weights, size_t(weight) + 1);
    stages.push_back({Operation(operation), weight, std::vector<u32>(pairs, pairs + 2 * count)});
}

void Program::seal() {
    // Bounds on the slots in units of p, by the rules of vector_field.hpp.
    constexpr double reduced = 0.51, largest = 62, unwritten = std::numeric_limits<double>::infinity();
    const auto product = [](double factor) { return reduced + factor / 125; };
    std::vector<double> bound(slots, unwritten);
    std::fill_n(bound.begin(), dimension, reduced);
    for (const Stage& stage : stages) {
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

}  // namespace looppotts
