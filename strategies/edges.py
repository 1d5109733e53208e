"""Numbers that favour boundaries and shrink towards the low one."""

from collections.abc import Sequence
from functools import lru_cache
from typing import TypeVar

from hypothesis import strategies as st

T = TypeVar("T")


def edges_of(values: Sequence[T]) -> list[T]:
    """The first and last values and their neighbours."""
    count = len(values)
    return [values[n] for n in dict.fromkeys((0, count - 1, 1, count - 2)) if 0 <= n < count]


# Hypothesis examines each new strategy at length, so these two hand out the same ones again.
@lru_cache(maxsize=1024)
def among(values: range) -> st.SearchStrategy[int]:
    """One of a range that is not empty, however long it is."""
    edges = edges_of(values)

    def choose(kind: int, index: int) -> int:
        return edges[kind % len(edges)] if kind < 4 else values[index]

    # Always two draws, or shrinking would prefer a value that leaves later draws no choice.
    return st.builds(choose, st.integers(0, 7), st.integers(0, len(values) - 1))


@lru_cache(maxsize=1024)
def between(low: int, high: int) -> st.SearchStrategy[int]:
    return st.one_of(st.sampled_from([low, high]), st.integers(low, high))
