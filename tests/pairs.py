"""Fewer cases than the product of some parameters, with every pair of their values among them."""

from itertools import combinations, product


def pairs_of(case):
    return set(combinations(enumerate(map(repr, case)), 2))


def every_pair(*parameters, where=lambda *case: True):
    """Any two values that meet in a case which `where` allows also meet in one of these.

    It takes the case with the most new pairs, again and again, so the choice is always the same.
    """
    candidates = [(case, pairs_of(case)) for case in product(*parameters) if where(*case)]
    missing, chosen = set().union(*(pairs for _, pairs in candidates)), []
    while missing:
        case, pairs = max(candidates, key=lambda candidate: len(candidate[1] & missing))
        chosen.append(case)
        missing -= pairs
    return chosen
