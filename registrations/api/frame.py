"""What every route below a ticket shares."""

import re
from functools import cached_property

from django.http import Http404
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.generics import get_object_or_404

from registrations.kinds import kind_of
from registrations.models import Ticket
from ulr_portal.api.views import PortalViewSet
from ulr_portal.refusals import StaleError

IF_MATCH = OpenApiParameter(
    "If-Match", str, OpenApiParameter.HEADER, description="The ticket's ETag. A stale one gets 412."
)


class TicketRoute(PortalViewSet):
    section = ""
    """Set on a route that only some kinds of ticket have."""

    @cached_property
    def ticket(self) -> Ticket:
        ticket = get_object_or_404(Ticket.objects.visible_to(self.actor), number=self.kwargs["number"])
        if self.section and self.section not in kind_of(ticket).sections:
            raise Http404
        return ticket

    @property
    def version(self) -> int | None:
        """The version that `If-Match` names, if any."""
        given = self.request.headers.get("If-Match", "*").strip()
        match = re.fullmatch(r'(?:W/)?"?([0-9]{1,9})"?', given)
        if given != "*" and not match:
            raise StaleError("stale", "If-Match names no version of this ticket. Send its ETag.")
        return int(match[1]) if match else None


@extend_schema(parameters=[OpenApiParameter("number", int, OpenApiParameter.PATH)])
class BelowTicket(TicketRoute):
    filter_backends = ()
