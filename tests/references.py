"""Reference values, and partition functions by enumeration. Nothing here uses the package."""

import json
from collections import Counter
from itertools import product
from pathlib import Path

from sage.all import GF, ZZ

DATA = Path(__file__).parent / "data"
POLYNOMIALS, FINGERPRINTS, RANDOM_CLUSTER, SQUARES, SIX_VERTEX = (
    json.loads((DATA / f"{name}.json").read_text())
    for name in ("polynomials", "fingerprints", "random_cluster", "squares", "six_vertex")
)
FIELD = GF(FINGERPRINTS["prime"])


def polynomial(model, L, N):
    (entry,) = (e for e in POLYNOMIALS if (e["model"], e["L"], e["N"]) == (model, L, N))
    return ZZ["m"](entry["coefficients"])


def matches_fingerprint(Z, L, N, model="loop"):
    entries = [e for e in FINGERPRINTS["values"] + SQUARES["values"] if (e["L"], e["N"]) == (L, N)]
    points = [GF(entry.get("prime", FINGERPRINTS["prime"]))(entry["m"]) for entry in entries]
    return bool(entries) and all(Z.change_ring(m.parent())(m) == entry[model] for m, entry in zip(points, entries))


def enumerate_loops(L, N):
    """Return the sum of m^(contractible loops) n^(other loops) over all splittings of the L x N torus."""
    counts = Counter()
    for splits in product((1, -1), repeat=L * N):
        seen, loops = set(), [0, 0]
        for start in product(range(L), range(N), [(1, 0), (0, 1)]):
            if start in seen:
                continue
            x, y, (dx, dy) = start
            while (x % L, y % N, (dx, dy)) not in seen:
                # An edge is named by the vertex that it leaves and its direction, once for each direction.
                seen |= {(x % L, y % N, (dx, dy)), ((x + dx) % L, (y + dy) % N, (-dx, -dy))}
                x, y = x + dx, y + dy
                sign = splits[x % L * N + y % N]
                dx, dy = sign * dy, sign * dx
            loops[(x, y) != start[:2]] += 1
        counts[tuple(loops)] += 1
    return ZZ["m", "n"](dict(counts))


def enumerate_arrows(L, N):
    """Return, for each flux, the sum of the weights of the L x N torus's ice configurations."""
    sums, cells = {}, list(product(range(L), range(N)))
    for ups, firsts in product(product((1, -1), repeat=L * N), product((1, -1), repeat=N)):
        up, kinds = dict(zip(cells, ups)), [0, 0, 0]
        for y, right in enumerate(firsts):
            for x in range(L):
                below, above = up[x, y], up[x, (y + 1) % N]
                kinds[2 if below != above else below != right] += 1
                right += below - above
                if abs(right) > 1:
                    break
            if right != firsts[y]:
                break
        else:
            sums.setdefault((sum(up[x, 0] for x in range(L)), sum(firsts)), Counter())[tuple(kinds)] += 1
    return {flux: ZZ["a", "b", "c"](dict(counts)) for flux, counts in sums.items()}


def enumerate_clusters(L, N, lattice):
    """Return the random-cluster sums over the configurations that wrap in no, one and both directions."""
    steps = [(1, 0), (0, 1)] if lattice == "axial" else [(1, 1), (1, -1)]
    spins = [(x, y) for x in range(L) for y in range(N) if lattice == "axial" or (x + y) % 2 == 0]
    edges = list(product(spins, steps))
    counts = [Counter(), Counter(), Counter()]
    for chosen in product((0, 1), repeat=len(edges)):
        moves = {spin: [] for spin in spins}
        for ((x, y), (dx, dy)), present in zip(edges, chosen):
            if present:
                moves[x, y].append((dx, dy))
                moves[(x + dx) % L, (y + dy) % N].append((-dx, -dy))
        lifts, windings, clusters = {}, set(), 0
        for spin in spins:
            clusters += spin not in lifts
            stack = [] if spin in lifts else [spin]
            while stack:
                x, y = stack.pop()
                if (lift := lifts.get((x % L, y % N))) is None:
                    lifts[x % L, y % N] = x, y
                    stack += [(x + dx, y + dy) for dx, dy in moves[x % L, y % N]]
                elif lift != (x, y):
                    windings.add((x - lift[0], y - lift[1]))
        rank = bool(windings) + any(a * d != b * c for a, b in windings for c, d in windings)
        counts[rank][clusters, sum(chosen)] += 1
    return [ZZ["Q", "v"](dict(count)) for count in counts]
