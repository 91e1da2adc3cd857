#include "memory.hpp"

#include <new>
#include <utility>

namespace looppotts {
namespace {

using std::size_t;

constexpr std::align_val_t alignment{64};
constexpr size_t smallest = size_t(1) << 16, size_classes = 9, most_kept = size_t(1) << 26;

// Blocks of class k have smallest * 2^k bytes. A block that is in stock starts with the address of the next.
struct Stock {
    void* first[size_classes] = {};
    size_t bytes = 0;

    void* take(size_t k) {
        bytes -= smallest << k;
        return std::exchange(first[k], *static_cast<void**>(first[k]));
    }
    ~Stock() {
        for (size_t k = 0; k < size_classes; ++k)
            while (first[k]) ::operator delete(take(k), alignment);
    }
};
thread_local Stock stock;

// Return `size_classes` for a block that is too small or too large to be kept.
size_t size_class(size_t bytes) {
    size_t k = bytes < smallest ? size_classes : 0;
    while (k < size_classes && smallest << k < bytes) ++k;
    return k;
}

}  // namespace

void* acquire(size_t bytes) {
    const size_t k = size_class(bytes);
    if (k == size_classes) return ::operator new(bytes, alignment);
    return stock.first[k] ? stock.take(k) : ::operator new(smallest << k, alignment);
}

void release(void* block, size_t bytes) noexcept {
    const size_t k = size_class(bytes);
    if (k == size_classes || stock.bytes + (smallest << k) > most_kept) return ::operator delete(block, alignment);
    stock.bytes += smallest << k;
    *static_cast<void**>(block) = std::exchange(stock.first[k], block);
}

}  // namespace looppotts
