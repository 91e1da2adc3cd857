r"""
Link states as strings, and the generators' action on them.

A word has ``|`` for a through-line and a pair of parentheses for an arc. Parentheses are matched around the
circle, so that ``)||(`` has an arc over the seam between the last site and the first. The winding of a move
counts the through-lines that it takes over the seam, rightwards less leftwards.

These functions are the inner loops of the package, and trust their arguments.
"""

from itertools import combinations


def partner(word: str, site: int) -> int:
    r"""
    Return the other end of the arc at ``site``, counting from 0 and on past the seam.

    EXAMPLES::

        sage: from sage_looppotts.algebra.link_words import partner
        sage: [partner(')()(', site) for site in range(4)]
        [-1, 2, 1, 4]
    """
    L = len(word)
    symbol = word[site]
    step = 1 if symbol == "(" else -1
    depth = 1
    while depth:
        site += step
        depth += 1 if word[site % L] == symbol else -1
    return site


def close_arcs(L: int, openings: tuple[int, ...]) -> tuple[str, int, int]:
    r"""
    Return the link state whose arcs open at the sites ``openings``, which are at most half of all.

    It comes with its number of arcs over the seam and the total length of its other arcs.

    EXAMPLES::

        sage: from sage_looppotts.algebra.link_words import close_arcs
        sage: close_arcs(6, (2, 5))
        (')|()|(', 1, 1)
    """
    symbols = ["|"] * L
    for site in openings:
        symbols[site] = "("
    unclosed, free, length = [], [], 0
    for site, symbol in enumerate(symbols):
        if symbol == "(":
            unclosed.append(site)
        elif unclosed:
            symbols[site] = ")"
            length += site - unclosed.pop()
        else:
            free.append(site)
    for site in free[: len(unclosed)]:
        symbols[site] = ")"
    return "".join(symbols), len(unclosed), length


def link_words(L: int, through_lines: int) -> list[str]:
    r"""
    Return the link states on ``L`` sites that have ``through_lines`` through-lines.

    They are sorted by the number of arcs over the seam, then by the total length of the other arcs, then as
    strings. For `L = 4` that gives the bases (4.11) and (4.14).

    EXAMPLES::

        sage: from sage_looppotts.algebra.link_words import link_words
        sage: link_words(4, 0)
        ['()()', '(())', '())(', ')(()', ')()(', '))((']
        sage: link_words(4, 2)
        ['()||', '|()|', '||()', ')||(']
    """
    states = (close_arcs(L, openings) for openings in combinations(range(L), (L - through_lines) // 2))
    return [word for _, _, word in sorted((seam, length, word) for word, seam, length in states)]


def join(word: str, i: int) -> tuple[str, int, int, int] | None:
    r"""
    Apply `e_i`, which joins the sites `i` and `i + 1`, for `1 \le i \le L` and `L \ge 2`.

    OUTPUT: ``(image, a, b, c)`` for `m^a n^b \rho^c` times ``image``; ``None`` if two through-lines meet

    EXAMPLES::

        sage: from sage_looppotts.algebra.link_words import join
        sage: join('()()', 1), join(')()(', 1), join('(())', 4)
        (('()()', 1, 0, 0), ('())(', 0, 0, 0), (')()(', 0, 1, 0))
        sage: join('()||', 4), join('()||', 3)
        ((')||(', 0, 0, 1), None)
    """
    L = len(word)
    left, right = i - 1, i % L
    pair = word[left] + word[right]
    if pair == "()":
        return word, 1, 0, 0
    if pair == "||":
        return None
    symbols = list(word)
    noncontractible = winding = 0
    if pair == ")(":
        noncontractible = int(partner(word, right) == right + L - 1)
    else:
        # An arc leads away from one of the two sites. Its far end inherits the other site's line.
        near, other = (right, left) if pair[1] == "(" else (left, right)
        far = partner(word, near)
        symbols[far % L] = word[other]
        if word[other] == "|":
            winding = far // L + (0 if i < L else 1 if near == right else -1)
    symbols[left], symbols[right] = "(", ")"
    return "".join(symbols), 0, noncontractible, winding


def rotate(word: str) -> tuple[str, int]:
    r"""
    Apply `U`, the shift by one site to the right: ``(image, c)`` stands for `\rho^c` times ``image``.

    EXAMPLES::

        sage: from sage_looppotts.algebra.link_words import rotate
        sage: rotate('()||'), rotate('||()')
        (('|()|', 1), (')||(', 0))
    """
    return word[-1] + word[:-1], int(word[-1] == "|")
