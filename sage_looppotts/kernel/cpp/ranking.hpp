// The place of a word of bits among all words with as many ones, in increasing order.
//
// Of the words below a given one, those that first differ from it at its bit p have a zero there, and all the
// remaining ones beneath. So the rank is a sum of one count for each set bit, and that count depends only on p and
// on the number of ones up to p. The sums are tabulated a byte at a time.
#pragma once

#include "kernel.hpp"

namespace looppotts {

class Ranking {
public:
    static constexpr size_t most_bits = 62;

    // With `ballot`, only the words count in which no run of lowest bits has more zeros than ones.
    Ranking(size_t bits_, size_t ones_, bool ballot = false)
        : bits(bits_), ones(ones_), bytes((bits_ + 7) / 8), below(bits * (ones + 1)) {
        if (bits > most_bits) throw std::invalid_argument("a state must fit in a word");
        std::vector<u64> words(ones + 1);  // of the length so far, by their number of ones
        words[0] = 1;
        for (size_t p = 0; p < bits; ++p)
            for (size_t k = ones + 1; k-- > 0;) {
                const bool allowed = !ballot || 2 * k > p;
                below[p * (ones + 1) + k] = allowed ? words[k] : 0;
                words[k] = allowed ? words[k] + (k ? words[k - 1] : 0) : 0;
            }
        size = words[ones];
        sums.resize(bytes * (ones + 1) * 256);
        for (size_t byte = 0; byte < bytes; ++byte)
            for (size_t before = 0; before <= ones && before <= 8 * byte; ++before) {
                u64* const table = &sums[(byte * (ones + 1) + before) * 256];
                for (size_t bit = 0; bit < 8 && 8 * byte + bit < bits; ++bit)
                    for (size_t low = 0; low < size_t(1) << bit; ++low)
                        if (const size_t k = before + ones_in(low) + 1; k <= ones)
                            table[low | size_t(1) << bit] = table[low] + below[(8 * byte + bit) * (ones + 1) + k];
            }
    }

    size_t rank(u64 word) const {
        size_t total = 0;
        for (size_t byte = 0, before = 0; byte < bytes; ++byte, word >>= 8) {
            total += sums[(byte * (ones + 1) + before) * 256 + (word & 255)];
            before += ones_in(word & 255);
        }
        return total;
    }

    u64 word(size_t rank) const {
        u64 result = 0;
        for (size_t p = bits, k = ones; p-- > 0;) {
            const u64 count = below[p * (ones + 1) + k], set = rank >= count;
            result |= set << p, rank -= set * count, k -= set;
        }
        return result;
    }

    const size_t bits, ones;
    size_t size;

private:
    static size_t ones_in(u64 byte) {  // the default instruction set has no instruction for it
        constexpr u64 in_nibble = 0x4332322132212110;
        return (in_nibble >> 4 * (byte & 15) & 15) + (in_nibble >> 4 * (byte >> 4) & 15);
    }

    const size_t bytes;
    std::vector<u64> below;  // [p][k]: the words of p + 1 bits that have k ones, and a zero on top
    std::vector<u64> sums;   // [byte][ones in lower bytes][its value]
};

}  // namespace looppotts
