from registrations.models.confirmations import Confirmation
from registrations.models.plans import AgreedRow, Limitation, Roster, TicketPlan, Turbines
from registrations.models.renewals import Affidavit, CalendarLink, Reminder
from registrations.models.tickets import Comment, Decision, Document, Revision, Ticket

__all__ = [
    "Affidavit",
    "AgreedRow",
    "CalendarLink",
    "Comment",
    "Confirmation",
    "Decision",
    "Document",
    "Limitation",
    "Reminder",
    "Revision",
    "Roster",
    "Ticket",
    "TicketPlan",
    "Turbines",
]
