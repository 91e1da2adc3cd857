// Workspaces that outlive a task. Dask makes malloc hand every large block back to the system at once, and
// faulting fresh pages in takes a tenth of a short task.
#pragma once

#include <cstddef>

namespace looppotts {

// Memory aligned for any vector. Each thread keeps a bounded stock of the blocks that it has released.
void* acquire(std::size_t bytes);
void release(void* block, std::size_t bytes) noexcept;

template <class T>
struct Recycling {
    using value_type = T;
    T* allocate(std::size_t count) { return static_cast<T*>(acquire(count * sizeof(T))); }
    void deallocate(T* block, std::size_t count) noexcept { release(block, count * sizeof(T)); }
    bool operator==(const Recycling&) const { return true; }
    bool operator!=(const Recycling&) const { return false; }
};

}  // namespace looppotts
