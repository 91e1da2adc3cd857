// The kernel in 64-bit integers, one lane at a time.
#include "prelude.hpp"

namespace looppotts::portable {
#include "word_field.hpp"
#include "path.hpp"
}  // namespace looppotts::portable

const looppotts::Path& looppotts::portable_path() {
    static const portable::Implementation path;
    return path;
}
