// The bases that have one bit for each site: link states and arrows.
#include "basis.hpp"
#include "ranking.hpp"

namespace looppotts {
namespace {

u64 low_bits(u64 word, size_t count) { return word & ((u64(1) << count) - 1); }
u64 without_pair(u64 word, size_t bit) { return (word >> (bit + 2) << bit) | low_bits(word, bit); }
u64 with_pair(u64 word, size_t bit, u64 pair) { return ((word >> bit << 2 | pair) << bit) | low_bits(word, bit); }

class BitStates : public Basis {
public:
    BitStates(size_t sites_, size_t excess_, bool ballot)
        : Basis(sites_), excess(excess_), ranking(sites_, (sites_ + excess_) / 2, ballot) {
        if ((sites + excess) % 2) throw std::invalid_argument("the sites and the through-lines differ in parity");
    }
    size_t size() const override { return ranking.size; }
    size_t rank(u64 s) const override { return ranking.rank(s); }
    u64 state(size_t rank) const override { return ranking.word(rank); }

protected:
    u64 rotated_up(u64 s) const { return low_bits(s << 1, sites) | s >> (sites - 1); }
    u64 rotated_down(u64 s) const { return s >> 1 | (s & 1) << (sites - 1); }

    const size_t excess;

private:
    const Ranking ranking;
};

// A link state is known by the sites at which an arc opens rightwards: each closes at the nearest free site, around
// the circle, and the sites that remain have through-lines. Site 0 is the highest bit, and 0 marks an opening.
class Links final : public BitStates {
public:
    Links(size_t sites_, size_t through_lines, bool is_disc_, int parity_)
        : BitStates(sites_, through_lines, is_disc_), width(int(sites_)), parity(parity_), is_disc(is_disc_) {}

    std::unique_ptr<Basis> resized(size_t count) const override {
        return std::make_unique<Links>(count, excess, is_disc, parity);
    }

    bool cap(u64 s, size_t site, Image& image) const override {
        const int left = int(site), right = left + 1;
        Factor factor;
        if (opens(s, left) && !opens(s, right)) {
            factor.loops = 1;
        } else if (opens(s, left)) {  // the inner arc's far end opens the new one
            s ^= bit(partner(s, right));
        } else if (!opens(s, right)) {  // the far end of the left arc takes over the line of the right site
            const int far = partner(s, left);
            if (far == left) return false;  // two through-lines
            if (far < 0 && is_through(s, right)) factor.twist = -1;
            s ^= bit(far);
        } else if (const int far = is_disc ? right : partner(s, right); far >= width) {
            factor.winding_loops = far == left + width;
            factor.twist = is_through(s, left);
            if (factor.winding_loops && parity >= 0) return false;
        }
        image = {without_pair(s, sites - 2 - site), factor};
        return true;
    }

    void cup(u64 s, size_t site, std::vector<Image>& images) const override {
        images.push_back({with_pair(s, sites - site, 0b01), {}});
    }

    Image translate(u64 s, bool rightwards) const override {
        const int leaving = rightwards ? width - 1 : 0;
        Factor factor;
        if (is_disc && excess) throw std::invalid_argument("an open chain has no translation");
        if (is_disc) s ^= bit(leaving) | bit(partner(s, leaving));  // that arc goes round the other way
        if (is_through(s, leaving)) factor.twist = rightwards ? 1 : -1;
        return {rightwards ? rotated_down(s) : rotated_up(s), factor};
    }

    u64 reflect(u64 s) const override {
        u64 result = 0;
        for (int site = 0; site < width; ++site) result |= u64(opens(s, site) || is_through(s, site)) << site;
        return result;
    }

    bool admits(u64 s) const override {
        if (parity < 0) return true;
        int unclosed = 0;
        for (int site = 0; site < width; ++site) unclosed += opens(s, site) ? 1 : -(unclosed > 0);
        return unclosed % 2 == parity;
    }

private:
    u64 bit(int site) const { return u64(1) << (width - 1 - site + (site < 0 ? -width : site < width ? 0 : width)); }
    bool opens(u64 s, int site) const { return !(s & bit(site)); }
    bool is_through(u64 s, int site) const { return excess && !opens(s, site) && partner(s, site) == site; }

    // The other end of the arc at `site`, counted on past the seam; `site` itself for a through-line.
    int partner(u64 s, int site) const {
        const bool rightwards = opens(s, site);
        const int step = rightwards ? 1 : -1;
        for (int other = site + step, depth = 1; other != site + step * width; other += step)
            if (!(depth += opens(s, other) == rightwards ? 1 : -1)) return other;
        return site;
    }

    const int width, parity;
    const bool is_disc;
};

// Site 0 is the lowest bit, and 1 is up. A cup is (up, down) + z (down, up), and a cap is (up, down) / z + (down, up):
// a loop then weighs z + 1/z, and a zigzag 1.
class Arrows final : public BitStates {
public:
    Arrows(size_t sites_, size_t excess_) : BitStates(sites_, excess_, false) {}

    std::unique_ptr<Basis> resized(size_t count) const override { return std::make_unique<Arrows>(count, excess); }

    bool cap(u64 s, size_t site, Image& image) const override {
        const u64 pair = s >> site & 3;
        image = {without_pair(s, site), {0, 0, 0, -(pair == up_down)}};
        return pair == up_down || pair == down_up;
    }

    void cup(u64 s, size_t site, std::vector<Image>& images) const override {
        images.push_back({with_pair(s, site, up_down), {}});
        images.push_back({with_pair(s, site, down_up), {0, 0, 0, 1}});
    }

    Image translate(u64 s, bool rightwards) const override {
        const bool is_up = (rightwards ? s >> (sites - 1) : s) & 1;
        return {rightwards ? rotated_up(s) : rotated_down(s), {0, 0, is_up == rightwards ? 1 : -1, 0}};
    }

    u64 reflect(u64 s) const override {
        u64 result = 0;
        for (size_t site = 0; site < sites; ++site, s >>= 1) result = result << 1 | (s & 1);
        return result;
    }

private:
    static constexpr u64 up_down = 0b01, down_up = 0b10;
};

}  // namespace

std::unique_ptr<Basis> annulus_links(size_t sites, size_t through_lines, int parity) {
    return std::make_unique<Links>(sites, through_lines, false, parity);
}

std::unique_ptr<Basis> disc_links(size_t sites, size_t through_lines) {
    return std::make_unique<Links>(sites, through_lines, true, -1);
}

std::unique_ptr<Basis> arrows(size_t sites, size_t excess) { return std::make_unique<Arrows>(sites, excess); }

}  // namespace looppotts
