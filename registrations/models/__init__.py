from registrations.models.plans import Limitation, TicketPlan
from registrations.models.tickets import Comment, Decision, Document, Revision, Ticket

__all__ = ["Comment", "Decision", "Document", "Limitation", "Revision", "Ticket", "TicketPlan"]
