// Bethe states, lifted from m = 0 to power series in m. The manual's page on lifted roots has the proof.
//
// A state of M magnons on L sites is a polynomial Q(s) = prod (s - z_j) = sum (-1)^a e_a s^(M-a), for which
//
//     Lambda(s) Q(s) = s^L F(s) - sigma G(s),     F = sum e_a (s + m)^a,     G = sum e_a s^a (1 + m s)^(M-a),
//
// with a polynomial Lambda of degree L. At m = 0 the z_j are any M of the roots of s^L = sigma. The highest and lowest
// coefficients of Q and Lambda do not depend on m, so each further order is fixed by the values at these *points*:
//
// - M - 1 *inner* roots, where Q = 0 at m = 0. There the identity gives the new order of Q.
// - the L - M *outer* roots, where Lambda = 0 at m = 0, and M - 1 *spare* points. There it gives that of Lambda.
//
// So a state costs L + M - 2 products of series. Two more give the power of Lambda at each *target*: at each ratio
// s = a/b that is wanted and, on an even number of sites, at -s.

class Lifter {
public:
    Lifter(u64 prime, const Lifting& lifting_, u64 root, u64 twist, const u64* ratios)
        : f(prime), lifting(lifting_), L(lifting.sites), M(lifting.magnons), size(lifting.size()),
          inner(M ? M - 1 : 0), known(M ? L - 1 : 0), points(inner + known), spare(points - inner), signs(2 - L % 2),
          targets(signs * lifting.ratios), products(f, points + 2 * targets, size), roots(L), nodes(points + targets),
          powers(points * (M + 1)), to_e(inner * inner), to_inner((inner + targets) * known), at_zero(points),
          inverses(2 * points + targets), scales(targets), binomials((M + 1) * (M + 1)), steps(size),
          e((M + size) * (M + 1)), sums(targets * size) {
        const Doubles zeta = f.integer(root);
        for (size_t k = 0; k < L; ++k) roots[k] = k ? f.mul(roots[k - 1], zeta) : f.integer(twist);
        sigma = f.power(roots[0], L);
        for (size_t t = 0; t < targets; ++t)
            nodes[points + t] = (t % signs ? -1.0 : 1.0) * f.integer(ratios[t / signs]);
        for (size_t k = 1; k <= L; ++k)
            if ((f.power(zeta, k)[0] == 1) != (k == L)) throw std::domain_error("the root has the wrong order");
        if (sigma[0] == 0 || f.power(sigma, 4)[0] == 1) throw std::domain_error("the twist is singular");
        // The spare points are a multiple of roots, so that s^L is the same at all of them.
        for (stretch = f.integer(2); (stretched = f.power(stretch, L))[0] == 1;) stretch += 1.0;
        for (size_t a = 0; a <= M; ++a)  // times sigma
            for (size_t b = 0; b <= a; ++b)
                binomial(a, b) = b == 0 || b == a ? sigma : f.reduce(binomial(a - 1, b - 1) + binomial(a - 1, b));
        for (size_t n = 0; n < size; ++n) steps[n] = f.integer(n ? n : 1);
        f.invert(steps + 0, size);
    }

    // Add the powers of some states' eigenvalues, each given by the roots that it takes, to the sums.
    void add(const u64* states, Doubles weights, const Lanes& lanes) {
        place(states);
        start();
        for (size_t t = 0; t < targets; ++t) {
            scales[t] = f.mul(f.power(scales[t], lifting.power), weights);
            sums[t * size] = f.reduce(sums[t * size] + scales[t]);
        }
        for (size_t n = 1; n < size; ++n) lanes.poll(), extend(n);
    }

    // The state with the roots -z_j has the eigenvalue (-1)^M Lambda(-s) at -m. With it, each state has counted twice.
    void finish(u64* out) const {
        for (const Doubles* own = sums + 0; own != sums + targets * size; own += signs * size)
            for (size_t n = 0; n < size; ++n) {
                Doubles sum = own[n];
                if (signs == 2) {
                    const Doubles partner = (M * lifting.power + n) % 2 ? -own[size + n] : own[size + n];
                    sum = f.mul(f.reduce(sum + partner), f.integer((f.prime + 1) / 2));
                }
                *out++ = f.total(sum);
            }
    }

private:
    static constexpr size_t most = most_lifted_sites + 2 * most_lifted_ratios;

    Doubles& binomial(size_t a, size_t b) const { return binomials[a * (M + 1) + b]; }
    Doubles* order(size_t n) const { return e + (M + n) * (M + 1); }  // those before order 0 are zero
    Doubles less(Doubles a, Doubles b) const { return f.reduce(a - b); }

    // Sort each lane's roots into those that its state takes and the others, and choose the points.
    void place(const u64* states) {
        for (size_t lane = 0; lane < SmallField::width; ++lane)
            for (size_t k = 0, i = 0, j = M; k < L; ++k) sorted[states[lane] >> k & 1 ? i++ : j++][lane] = roots[k][0];
        for (size_t i = 0; i < points; ++i)
            nodes[i] = i < inner ? sorted[i] : i < spare ? sorted[i + 1] : f.mul(stretch, roots[i - spare]);
    }

    // Order 0: Lambda(s) is the product of 1 + s z over the state's roots, and of s - z over the others.
    void start() {
        const Doubles one = Doubles{} + 1.0;
        Doubles lambda[2 * most], *const e0 = order(0);
        for (size_t a = 0; a <= M; ++a) e0[a] = a ? Doubles{} : one;
        for (size_t j = 0; j < M; ++j)
            for (size_t a = j + 1; a > 0; --a) e0[a] = f.reduce(fused(e0[a - 1], sorted[j], e0[a]));
        for (size_t i = 0; i < points + targets; ++i) lambda[i] = one;
        for (size_t k = 0; k < L; ++k)
            for (size_t i = 0; i < points + targets; ++i)
                lambda[i] = f.mul(lambda[i], f.reduce(k < M ? fused(nodes[i], sorted[k], one) : nodes[i] - sorted[k]));
        for (size_t b = 0; b <= M; ++b)
            for (size_t i = 0; i < points; ++i)
                powers[b * points + i] = b ? f.mul(powers[(b - 1) * points + i], nodes[i]) : one;

        // What divides at each point, then Lagrange's denominators among the inner points and among the others.
        Doubles *const denominators = inverses + points, *const at_targets = denominators + points;
        for (size_t i = 0; i < points; ++i)
            at_zero[i] = lambda[i], inverses[i] = i < inner ? lambda[i] : one, denominators[i] = nodes[i];
        for (size_t j = 0; j < M; ++j)
            for (size_t i = inner; i < points; ++i) inverses[i] = f.mul(inverses[i], less(nodes[i], sorted[j]));
        for (size_t j = 0; j < points; ++j)
            for (size_t i = j < inner ? 0 : inner; i < (j < inner ? inner : points); ++i)
                if (i != j) denominators[i] = f.mul(denominators[i], less(nodes[i], nodes[j]));
        for (size_t t = 0; t < targets; ++t) scales[t] = at_targets[t] = lambda[points + t];
        f.invert(inverses + 0, 2 * points + targets);
        interpolate_q(denominators);
        interpolate_lambda(denominators + inner, at_targets);
    }

    // to_e gives e_1, ..., e_(M-1) of a new order from its values of Q at the inner points.
    void interpolate_q(const Doubles* weights) {
        Doubles master[most], quotients[most];  // the elementary symmetric functions of the inner points, less one
        for (size_t a = 0; a < inner; ++a) master[a] = Doubles{} + (a ? 0.0 : 1.0), quotients[a] = Doubles{};
        for (size_t j = 0; j < inner; ++j)
            for (size_t a = inner - 1; a > 0; --a) master[a] = f.reduce(fused(master[a - 1], nodes[j], master[a]));
        for (size_t a = 0; a < inner; ++a)
            for (size_t i = 0; i < inner; ++i) {
                quotients[i] = f.reduce(fused(-nodes[i], quotients[i], master[a]));
                to_e[i * inner + a] = -f.mul(quotients[i], weights[i]);
            }
    }

    // to_inner gives Lambda at the inner points, and Lambda over its order 0 at the targets, from the other points.
    void interpolate_lambda(const Doubles* weights, const Doubles* at_targets) {
        Doubles at[most], running[most];
        const size_t rows = inner + targets;
        for (size_t r = 0; r < rows; ++r) {
            at[r] = nodes[r < inner ? r : known + r];
            running[r] = r < inner ? at[r] : f.mul(at[r], at_targets[r - inner]);
        }
        for (size_t i = 0; i < known; ++i)
            for (size_t r = 0; r < rows; ++r) {
                to_inner[i * rows + r] = f.mul(running[r], weights[i]);
                running[r] = f.mul(running[r], less(at[r], nodes[inner + i]));
            }
        for (size_t r = 0; r < rows; ++r) running[r] = Doubles{} + 1.0;
        for (size_t i = known; i-- > 0;)
            for (size_t r = 0; r < rows; ++r) {
                to_inner[i * rows + r] = f.mul(to_inner[i * rows + r], running[r]);
                running[r] = f.mul(running[r], less(at[r], nodes[inner + i]));
            }
    }

    // Find order n of everything from the lower ones.
    void extend(size_t n) {
        const SmallField g = f;
        const size_t row = M + 1;
        Doubles F[most], G[most], side[most], rest[2 * most], lambda[2 * most], q[2 * most], *const next = order(n);
        products.negated(n, rest);

        // sigma F and sigma G, but for the new order, which cancels in F - G.
        for (size_t b = 0; b <= M; ++b) {
            Doubles above{}, below{};
            for (size_t k = 1; k <= M - b; ++k) {
                above = fused(binomial(b + k, k), (next - k * row)[b + k], above);
                below = fused(binomial(b + k, k), (next - k * row)[M - b - k], below);
            }
            F[b] = g.reduce(above), G[M - b] = g.reduce(below);
        }
        for (size_t b = 0; b <= M; ++b) side[b] = g.reduce(F[b] - G[b]);
        g.apply<true>(powers + 0, points, spare, side, row, rest);
        for (size_t i = 0; i < inner; ++i) q[i] = g.mul(rest[i], inverses[i]);
        g.apply<false>(to_e + 0, inner, inner, q, inner, next + 1);
        for (size_t a = 1; a < M; ++a) side[M - a] = a % 2 ? -next[a] : next[a];
        g.apply<false>(powers + (points + inner), points, known, side + 1, inner, q + inner);

        const Doubles gain = g.mul(sigma, stretched - 1.0);
        for (size_t b = 0; b <= M; ++b) side[b] = g.reduce(fused(gain, next[b], fused(stretched, F[b], -G[b])));
        for (size_t i = spare; i < points; ++i) rest[i] = fused(-at_zero[i], q[i], rest[i]);
        g.apply<true>(powers + spare, points, inner, side, row, rest + spare);
        for (size_t i = inner; i < points; ++i) lambda[i] = g.mul(rest[i], inverses[i]);
        g.apply<false>(to_inner + 0, inner + targets, inner + targets, lambda + inner, known, side);
        for (size_t i = 0; i < inner; ++i) lambda[i] = side[i];

        // E = l^N, for l with constant term 1, obeys l E' = N l' E.
        const Doubles N = g.integer(lifting.power), step = g.mul(N + 1.0, steps[n]);
        for (size_t t = 0, i = points; t < targets; ++t, i += 2) {
            lambda[i] = side[inner + t], lambda[i + 1] = g.mul(lambda[i], Doubles{} + double(n));
            q[i] = q[i + 1] = g.reduce(fused(-step, g.reduce(rest[i + 1]), fused(N, lambda[i], rest[i])));
            sums[t * size + n] = g.reduce(fused(scales[t], q[i], sums[t * size + n]));
        }
        products.extend(n, lambda, q);
    }

    const SmallField f;
    const Lifting lifting;
    // The points from `inner` to `spare` are the outer roots. Lambda is `known` first at those and the spare ones.
    const size_t L, M, size, inner, known, points, spare, signs, targets;
    OnlineProducts products;
    const Buffer<Doubles> roots, nodes, powers, to_e, to_inner, at_zero, inverses, scales, binomials, steps, e, sums;
    Doubles sigma{}, stretch{}, stretched{}, sorted[most]{};
};

// The number of states that `state` stands for, or 0 if a smaller one does. On an even number of sites, z -> -z
// pairs the states. At half filling and a = b, a state also has the eigenvalue of its partner's complement.
inline int multiplicity(u64 state, size_t L, bool has_complement) {
    if (L % 2) return 1;
    const u64 all = (u64(1) << L) - 1, partner = (state << L / 2 | state >> L / 2) & all;
    const int pair = state < partner ? 2 : state == partner;
    if (!has_complement) return pair;
    return state > (all ^ state) || state > (all ^ partner) ? 0 : state == (all ^ partner) ? pair : 2 * pair;
}

// Path::lifted_trace for one lane.
inline void lift_states(const Lanes& lanes, u64 prime, const Lifting& lifting, u64 root, u64 twist, const u64* ratios,
                        u64* out) {
    Lifter lifter(prime, lifting, root, twist, ratios);
    const bool has_complement = 2 * lifting.magnons == lifting.sites && lifting.ratios == 1 && ratios[0] == 1;
    const Ranking ranking(lifting.sites, lifting.magnons);
    u64 states[SmallField::width];
    Doubles weights{};
    size_t filled = 0;
    for (size_t run = lifting.first; run * lifted_run < ranking.size; run += lifting.step)
        for (size_t rank = run * lifted_run; rank < std::min((run + 1) * lifted_run, ranking.size); ++rank) {
            states[filled] = ranking.word(rank);
            const int count = multiplicity(states[filled], lifting.sites, has_complement);
            if (count) weights[filled++] = count;
            if (filled == SmallField::width) lifter.add(states, weights, lanes), filled = 0;
        }
    for (size_t lane = filled; filled && lane < SmallField::width; ++lane) states[lane] = states[0], weights[lane] = 0;
    if (filled) lifter.add(states, weights, lanes);
    lifter.finish(out);
}
