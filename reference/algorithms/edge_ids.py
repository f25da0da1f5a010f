"""Identifiers of directed edges (Sections 3 and 4.1)."""


def arc_id(tail: int, head: int, id_bits: int) -> int:
    """id(u, v) = id(u) ∘ id(v). Both halves have a fixed width, or 1∘10 would equal 11∘0."""
    return tail << id_bits | head


def arc_head(arc: int, id_bits: int) -> int:
    return arc & ((1 << id_bits) - 1)
