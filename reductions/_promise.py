"""The constants of the promise problem (Section 4.1 of the paper)."""


def promise_low(n: int) -> int:
    """The most ones that a low pair among ``n`` rows may share: floor(log2 n), at least 1."""
    return max(1, int(n).bit_length() - 1)


def promise_high(n: int, d: int) -> int:
    """The fewest ones that a high pair of an ``n`` x ``d`` list may share."""
    return -(-int(d) // promise_low(n))
