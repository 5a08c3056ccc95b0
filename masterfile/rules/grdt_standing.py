"""What a GRDT is judged against."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from masterfile.rules.resources import Profile
from masterfile.rules.ulpdt import LimitKey


@dataclass(frozen=True)
class Standing:
    """What is known of a resource from outside the file. None means nothing is."""

    profile: Profile | None = None
    sc_id: str | None = None
    flagged: bool | None = None
    limit_types: frozenset[str] | None = None
    acc_area: str = ""
    """The balancing area of an ACC that it is in."""
    limitations: tuple[LimitKey, ...] = ()
    """Those that are in term, now or later."""
    coming_starts: Mapping[str, int] = field(default_factory=dict)
    """Implied starts that are approved from a later day."""
    acc_pnode: str = ""
