// What all bases share: gates over the seam, and the numbering of a part of the states.
#include "basis.hpp"

#include <algorithm>

namespace looppotts {

bool Basis::cap_anywhere(u64 state, size_t site, Image& image) const {
    if (site + 1 < sites) return cap(state, site, image);
    const Image moved = translate(state, true);
    if (!cap(moved.state, 0, image)) return false;
    image.factor = image.factor * moved.factor;
    return true;
}

void Basis::cup_anywhere(u64 state, size_t site, const Basis& wider, std::vector<Image>& images) const {
    images.clear();
    if (site <= sites) return cup(state, site, images);
    cup(state, 0, images);
    for (Image& image : images) {
        const Image moved = wider.translate(image.state, false);
        image = {moved.state, image.factor * moved.factor};
    }
}

bool Basis::has_arc(u64 state, size_t site) const {
    Image image;
    return cap_anywhere(state, site, image) && image.factor.loops;
}

Numbering::Numbering(std::unique_ptr<Basis> basis_, const std::vector<u32>& killed, const Flag& cancelled)
    : basis(std::move(basis_)) {
    if (basis->size() >> 31) throw std::invalid_argument("there are too many states to number");
    for (u32 site : killed)
        if (site >= basis->sites || basis->sites < 2) throw std::invalid_argument("a site is out of range");
    for (size_t rank = 0; rank < basis->size(); ++rank) {
        cancelled.poll();
        const u64 s = basis->state(rank);
        const auto is_joined = [&](u32 site) { return basis->has_arc(s, site); };
        if (basis->admits(s) && std::none_of(killed.begin(), killed.end(), is_joined)) {
            if (!is_whole) ranks.push_back(u32(rank));
            ++size;
        } else if (is_whole) {
            is_whole = false;
            for (u32 earlier = 0; earlier < rank; ++earlier) ranks.push_back(earlier);
        }
    }
}

size_t Numbering::index(u64 s) const {
    const size_t rank = basis->rank(s);
    if (is_whole) return rank;
    const auto found = std::lower_bound(ranks.begin(), ranks.end(), rank);
    if (found == ranks.end() || *found != rank) throw std::invalid_argument("a state has left its space");
    return size_t(found - ranks.begin());
}

void Numbering::translation(size_t steps, i64* images, i64* twists, const Flag& cancelled) const {
    for (size_t i = 0; i < size; ++i) {
        cancelled.poll();
        u64 s = state(i);
        twists[i] = 0;
        for (size_t step = 0; step < steps; ++step) {
            const Image moved = basis->translate(s, true);
            s = moved.state, twists[i] += moved.factor.twist;
        }
        images[i] = i64(index(s));
    }
}

void Numbering::reflection(i64* images, const Flag& cancelled) const {
    for (size_t i = 0; i < size; ++i) cancelled.poll(), images[i] = i64(index(basis->reflect(state(i))));
}

}  // namespace looppotts
