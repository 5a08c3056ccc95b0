"""The named routes, each written as `api:schema /api/v1/schema/`."""

from django.urls import URLResolver, get_resolver
from django.utils.regex_helper import normalize


def current():
    return sorted(set(routes_under(get_resolver(), namespace="", prefix="")))


def routes_under(resolver, namespace, prefix):
    for entry in resolver.url_patterns:
        regex = prefix + entry.pattern.regex.pattern.removeprefix("^")
        if isinstance(entry, URLResolver):
            inner = f"{namespace}{entry.namespace}:" if entry.namespace else namespace
            yield from routes_under(entry, inner, regex)
        elif entry.name:
            for path, _ in normalize(regex):
                yield f"{namespace}{entry.name} /{path}"
