// The eight-lane path for processors without AVX-512: the same source, with its one intrinsic spelled out.
#include <cmath>

#include "prelude.hpp"

namespace looppotts::avx512 {
using V = double __attribute__((vector_size(64)));
using Bits = std::int64_t __attribute__((vector_size(64)));
inline V fused(V a, V b, V c) {
    for (int i = 0; i < 8; ++i) c[i] = std::fma(a[i], b[i], c[i]);
    return c;
}
inline V held(V a) { return a; }
using Doubles = V;
#include "vector_field.hpp"
#include "path.hpp"
}  // namespace looppotts::avx512

const looppotts::Path& looppotts::avx512_path() {
    static const avx512::Implementation path;
    return path;
}
