// The kernel in 64-bit integers, one lane at a time.
#include "prelude.hpp"

namespace looppotts::portable {
using Doubles = double __attribute__((vector_size(16)));
using Bits = std::int64_t __attribute__((vector_size(16)));
inline Doubles fused(Doubles a, Doubles b, Doubles c) { return a * b + c; }  // used only where nothing rounds
#include "word_field.hpp"
#include "path.hpp"
}  // namespace looppotts::portable

const looppotts::Path& looppotts::portable_path() {
    static const portable::Implementation path;
    return path;
}
