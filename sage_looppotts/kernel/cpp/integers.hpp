// The residues of long integers, read from a stream in the format of Path::combine_integers.

class IntegerReader {
public:
    IntegerReader(const Field& field_, const u32* stream, size_t length)
        : field(field_), position(stream), end(stream + length), longest(checked_longest()), powers(longest),
          words(longest) {
        const V half = field.integer(1 << 16);
        fill_powers(field, field.mul(half, half), powers + 0, longest);
    }

    V next() {
        if (position == end) throw std::invalid_argument("the stream of integers ends too soon");
        const u32 header = *position++, count = header / 2;
        for (u32 k = 0; k < count; ++k) words[k] = field.integer(*position++);
        const V size = dot(field, words + 0, powers + 0, count);
        return header % 2 ? field.sub(V{}, size) : size;
    }

private:
    size_t checked_longest() const {
        size_t most = 0;
        for (const u32* header = position; header != end; header += *header / 2 + 1) {
            if (*header / 2 >= size_t(end - header)) throw std::invalid_argument("the stream of integers is torn");
            most = std::max(most, size_t(*header / 2));
        }
        return most;
    }

    const Field field;
    const u32 *position, *const end;
    const size_t longest;
    const Array powers, words;
};
