// The states of a row of sites, and what a cup, a cap and the translation do to one of them.
//
// That is all that a basis has to say: e_i is a cap and then a cup, and a gate over the seam is one between the first
// two sites, conjugated by the translation. A state is a word, and sites are counted from 0.
#pragma once

#include <memory>

#include "kernel.hpp"

namespace looppotts {

// The monomial m^loops n^winding_loops rho^twist z^turns, where m = z + 1/z.
struct Factor {
    int loops = 0, winding_loops = 0, twist = 0, turns = 0;

    Factor operator*(const Factor& f) const {
        return {loops + f.loops, winding_loops + f.winding_loops, twist + f.twist, turns + f.turns};
    }
    bool operator==(const Factor& f) const {
        return loops == f.loops && winding_loops == f.winding_loops && twist == f.twist && turns == f.turns;
    }
};

struct Image {
    u64 state;
    Factor factor;
};

class Basis {
public:
    explicit Basis(size_t sites_) : sites(sites_) {}
    virtual ~Basis() = default;

    // The same kind of states on another number of sites.
    virtual std::unique_ptr<Basis> resized(size_t sites) const = 0;
    virtual size_t size() const = 0;
    virtual size_t rank(u64 state) const = 0;
    virtual u64 state(size_t rank) const = 0;

    // Join `site` to the next one, and remove both. Return false if that gives zero.
    virtual bool cap(u64 state, size_t site, Image& image) const = 0;
    // Add two joined sites, of which the first becomes `site`. The value is the sum of `images`.
    virtual void cup(u64 state, size_t site, std::vector<Image>& images) const = 0;
    // Move every site by one place.
    virtual Image translate(u64 state, bool rightwards) const = 0;
    virtual u64 reflect(u64 state) const = 0;
    // Whether a state belongs to the part of the space that is wanted. Others may occur inside a row.
    virtual bool admits(u64) const { return true; }

    // As `cap` and `cup`, also where `site` is the last, so that the next one lies over the seam.
    bool cap_anywhere(u64 state, size_t site, Image& image) const;
    void cup_anywhere(u64 state, size_t site, const Basis& wider, std::vector<Image>& images) const;
    // Whether the state lies in the image of e at `site`, as far as a single state can.
    bool has_arc(u64 state, size_t site) const;

    const size_t sites;
};

// Link states on an annulus. With `parity` 0 or 1, a loop that winds has weight 0, and only the states with that
// number of arcs over the seam, modulo 2, are admitted.
std::unique_ptr<Basis> annulus_links(size_t sites, size_t through_lines, int parity = -1);
// Link states with no arc over the seam: those of an open chain or, without through-lines, of a disc.
std::unique_ptr<Basis> disc_links(size_t sites, size_t through_lines);
// An arrow on each site, with `excess` more of them up than down.
std::unique_ptr<Basis> arrows(size_t sites, size_t excess);

// The admitted states that have no arc at any of the sites `killed`, numbered in the order of their ranks.
class Numbering {
public:
    Numbering(std::unique_ptr<Basis> basis, const std::vector<u32>& killed, const Flag& cancelled);

    u64 state(size_t index) const { return basis->state(is_whole ? index : ranks[index]); }
    // Throws if the state has no number.
    size_t index(u64 state) const;
    // The translation by `steps` sites takes state s to rho^twists[s] times state images[s].
    void translation(size_t steps, i64* images, i64* twists, const Flag& cancelled) const;
    void reflection(i64* images, const Flag& cancelled) const;

    const std::unique_ptr<Basis> basis;
    size_t size = 0;

private:
    bool is_whole = true;
    std::vector<u32> ranks;
};

}  // namespace looppotts
