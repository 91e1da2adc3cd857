// The kernel on eight doubles at a time.
#include "prelude.hpp"

#if defined(__x86_64__)
BEGIN_TARGET("avx512f,avx512dq,fma")
namespace looppotts::avx512 {
using V = double __attribute__((vector_size(64)));
using Bits = std::int64_t __attribute__((vector_size(64)));
inline V fused(V a, V b, V c) { return _mm512_fmadd_pd(a, b, c); }
inline V held(V a) {
    asm("" : "+v"(a));
    return a;
}
using Doubles = V;
#include "vector_field.hpp"
#include "path.hpp"
}  // namespace looppotts::avx512
END_TARGET

const looppotts::Path& looppotts::avx512_path() {
    static const avx512::Implementation path;
    return path;
}
#endif
