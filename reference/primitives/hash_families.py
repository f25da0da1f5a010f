"""Hash families of limited independence (Section 2.2), as pure functions of their coefficients."""

from collections.abc import Sequence

PRIME = (1 << 61) - 1

# GF(2¹²⁷), modulo the irreducible x¹²⁷ + x + 1.
FIELD_BITS = 127
_MODULUS = 1 << FIELD_BITS | 0b11


def polynomial(coefficients: Sequence[int], argument: int) -> int:
    """With k random coefficients, the values at any k arguments below the prime are independent."""
    value = 0
    for coefficient in coefficients:
        value = (value * argument + coefficient) % PRIME
    return value


def field_product(left: int, right: int) -> int:
    product = 0
    while right:
        if right & 1:
            product ^= left
        right >>= 1
        left <<= 1
        if left >> FIELD_BITS:
            left ^= _MODULUS
    return product


def powering(x: int, y: int, argument: int) -> int:
    """y·x^argument: the small-bias family that a parity sketch needs (erratum 11).

    Over a non-empty set of arguments the sum is y·P(x) for a polynomial P ≠ 0. It is uniform unless x is
    one of the few roots of P.
    """
    while argument:
        if argument & 1:
            y = field_product(y, x)
        x = field_product(x, x)
        argument >>= 1
    return y
