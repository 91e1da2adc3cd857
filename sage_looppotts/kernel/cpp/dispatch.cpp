// The choice of a path at run time.
#include <algorithm>

#include "kernel.hpp"

namespace looppotts {

std::vector<std::string> path_names() {
    std::vector<std::string> names;
#if defined(__x86_64__)
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq")) names.push_back("avx512");
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) names.push_back("avx2");
#endif
    names.push_back("portable");
    return names;
}

const Path* select_path(const std::string& name, const Lanes& lanes) {
    static const std::vector<std::string> names = path_names();
    if (std::find(names.begin(), names.end(), name) == names.end())
        throw std::invalid_argument("this processor has no path '" + name + "'");
    u64 all = 0;
    for (size_t i = 0; i < lanes.count; ++i) {
        const u64 p = lanes.primes[i];
        if (p < 3 || p % 2 == 0 || p >> word_prime_bits) throw std::invalid_argument("a modulus is out of range");
        all |= p;
    }
#if defined(__x86_64__)
    if (all >> vector_prime_bits == 0) {
        if (name == "avx512") return &avx512_path();
        if (name == "avx2") return &avx2_path();
    }
#endif
    return &portable_path();
}

}  // namespace looppotts
