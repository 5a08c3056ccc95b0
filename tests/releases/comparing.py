"""Compare what a release stored with what is found today."""

from collections import Counter
from fnmatch import fnmatchcase

NAMING_KEYS = ("res_id", "number", "id", "name")


def differences(old, new, place):
    """One line for each value that is gone or has changed. An object may gain keys; a list may not gain items."""
    if isinstance(old, list) and isinstance(new, list):
        old = by_name(old)
        new = by_name(new)
        for name in new:
            if name not in old:
                yield f"{place} > {name} is new"
    if isinstance(old, dict) and isinstance(new, dict):
        for key, value in old.items():
            if key in new:
                yield from differences(value, new[key], f"{place} > {key}")
            else:
                yield f"{place} > {key} is gone"
    elif old != new:
        yield f"{place} was {old!r} and is {new!r}"


def by_name(items):
    """The second item about PLAIN is `PLAIN #2`, so that a change to one resource shifts no other's items."""
    seen = Counter()
    named = {}
    for item in items:
        name = name_of(item)
        seen[name] += 1
        named[f"{name} #{seen[name]}"] = item
    return named


def name_of(item):
    if isinstance(item, dict):
        for key in NAMING_KEYS:
            if key in item:
                return item[key]
    return "item"


def unexplained(lines, corrections):
    patterns = [pattern for patterns in corrections.values() for pattern in patterns]
    return [line for line in lines if not any(fnmatchcase(line, pattern) for pattern in patterns)]


def unused(lines, corrections):
    patterns = [pattern for patterns in corrections.values() for pattern in patterns]
    return [pattern for pattern in patterns if not any(fnmatchcase(line, pattern) for line in lines)]
