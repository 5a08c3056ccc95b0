"""Work on many rows a slice at a time, so that no query grows past what a database takes."""

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import TypeVar

T = TypeVar("T")
SIZE = 5000
GC_THRESHOLD = 200_000
"""At Python's default of 700, the cycle collector would walk a large plan's rows again and again."""


def chunks(items: Iterable[T], size: int = SIZE) -> Iterator[list[T]]:
    remaining = iter(items)
    while chunk := list(islice(remaining, size)):
        yield chunk
