// The kernel on four doubles at a time.
#include "prelude.hpp"

#if defined(__x86_64__)
BEGIN_TARGET("avx2,fma")
namespace looppotts::avx2 {
using V = double __attribute__((vector_size(32)));
using Bits = std::int64_t __attribute__((vector_size(32)));
inline V fused(V a, V b, V c) { return _mm256_fmadd_pd(a, b, c); }
inline V held(V a) {
    asm("" : "+x"(a));
    return a;
}
using Doubles = V;
#include "vector_field.hpp"
#include "path.hpp"
}  // namespace looppotts::avx2
END_TARGET

const looppotts::Path& looppotts::avx2_path() {
    static const avx2::Implementation path;
    return path;
}
#endif
