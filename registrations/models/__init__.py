from registrations.models.plans import AgreedRow, Limitation, Roster, TicketPlan, Turbines
from registrations.models.tickets import Comment, Decision, Document, Revision, Ticket

__all__ = [
    "AgreedRow",
    "Comment",
    "Decision",
    "Document",
    "Limitation",
    "Revision",
    "Roster",
    "Ticket",
    "TicketPlan",
    "Turbines",
]
