"""The cache that holds the throttles' counts."""

from collections.abc import Callable
from typing import Any

from django.core.cache.backends.locmem import LocMemCache
from django.core.cache.backends.redis import RedisCache
from redis import RedisError


def _tolerant(name: str) -> Callable[..., Any]:
    def call(self: "SharedCache", *args: Any, **options: Any) -> Any:
        try:
            return getattr(RedisCache, name)(self, *args, **options)
        except RedisError:
            return getattr(LocMemCache("while-redis-is-down", {}), name)(*args, **options)

    return call


class SharedCache(RedisCache):
    """While Redis is down, each process counts by itself, and the portal stays up."""

    get, set, add, delete, incr, touch = map(_tolerant, ("get", "set", "add", "delete", "incr", "touch"))
