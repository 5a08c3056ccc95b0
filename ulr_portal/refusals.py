"""Why a service would not act. Pages and the API each turn these into their own kind of answer."""

from collections.abc import Sequence
from typing import NamedTuple


class Problem(NamedTuple):
    code: str
    message: str
    """Names the cause and the fix."""
    field: str | None = None


class RefusalError(Exception):
    status = 400

    def __init__(
        self, code: str, message: str, field: str | None = None, more: Sequence[Problem] = ()
    ) -> None:
        super().__init__(message)
        self.code = code
        self.problems = [Problem(code, message, field), *more]


class InvalidError(RefusalError):
    """The input is wrong."""


class ForbiddenError(RefusalError):
    """The actor may see the object, and may not do this."""

    status = 403


class ConflictError(RefusalError):
    """The object is not, or no longer, in a state that allows this."""

    status = 409


class StaleError(RefusalError):
    """The object changed since the actor read it."""

    status = 412


def refuse_if_any(problems: Sequence[Problem]) -> None:
    if problems:
        raise InvalidError(*problems[0], more=problems[1:])
