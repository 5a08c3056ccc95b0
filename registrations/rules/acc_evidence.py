"""The documents by which resources elect to be co-located."""

from collections.abc import Iterator, Sequence

from masterfile.rules import runback
from masterfile.rules.resources import Profile, ResourceKind
from masterfile.rules.runback import Reach
from registrations.rules.case import DocumentKind
from registrations.rules.evidence import Need

ISO_AREA = "CISO"
ELECTION = "BRQ-003, 012"


def agreements(balancing_area: str, own: Sequence[Profile]) -> Iterator[Need]:
    """For the members of the ticket's own SC. Another SC vouches for its agreements when it confirms."""
    if balancing_area != ISO_AREA:
        yield Need(DocumentKind.SC_SELECTION_LETTER, "BRQ-025")
        return
    yield Need(DocumentKind.INTERCONNECTION, "BRQ-014")
    if any(member.kind != ResourceKind.PARTICIPATING_LOAD for member in own):
        yield Need(DocumentKind.GENERATOR_AGREEMENT, ELECTION)
    if any(member.kind == ResourceKind.PARTICIPATING_LOAD or member.counts_as_ngr for member in own):
        yield Need(DocumentKind.LOAD_AGREEMENT, ELECTION)


def runback_request(reach: Reach) -> Iterator[str]:
    """What to tell an SC that has attached no runback scheme."""
    attach = f'Attach "{DocumentKind.RUNBACK.label}" ({runback.SOURCE})'
    if reach is Reach.BEYOND:
        yield f"{runback.CAUSES[reach]} {attach}."
    elif reach is Reach.NOT_KNOWN:
        yield f"{runback.CAUSES[reach]} {attach}, or register the values with a GRDT."
