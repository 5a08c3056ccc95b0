from typing import Self

from django.db import models
from django.urls import reverse

from registrations.rules.case import DocumentKind
from registrations.rules.clock import Clock
from registrations.rules.workflow import OPEN, TRANSITIONS, WITH_SC, State
from ulr_portal.accounts.models import SC, User
from ulr_portal.files.models import StoredFile
from ulr_portal.trade_dates import now

NUMBER_BASE = 10_000_000


class TicketQuerySet(models.QuerySet["Ticket"]):
    def visible_to(self, user: User) -> Self:
        """A draft is the SC's own until it is submitted."""
        return self.exclude(submitted_at=None) if user.is_reviewer else self.filter(user.scope())


class Ticket(models.Model):
    number = models.PositiveIntegerField(unique=True, null=True, help_text="Set as the ticket is made.")
    kind = models.CharField(max_length=20)
    sc = models.ForeignKey(SC, models.PROTECT, related_name="tickets")
    title = models.CharField(max_length=200)
    state = models.CharField(
        max_length=20, choices=[(state.value, state.label) for state in State], default="draft", db_index=True
    )
    version = models.PositiveIntegerField(
        default=1, help_text="Rises with each change, to catch stale edits."
    )

    reason = models.TextField(blank=True)
    intermittent = models.BooleanField(null=True)
    intermittency_note = models.TextField(blank=True)
    covers_next_year = models.BooleanField(default=False)
    auto_load = models.BooleanField(default=True)
    plan = models.ForeignKey("TicketPlan", models.PROTECT, null=True, related_name="+")

    renews = models.ManyToManyField(
        "self", symmetrical=False, related_name="renewed_by", help_text="The tickets that a renewal rests on."
    )

    answers = models.JSONField(default=dict, help_text="To its kind's questions, as text.")
    table = models.ForeignKey(StoredFile, models.PROTECT, null=True, related_name="+")
    created_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    assignee = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    created_at = models.DateTimeField(default=now)
    updated_at = models.DateTimeField(default=now)
    submitted_at = models.DateTimeField(null=True)
    closed_at = models.DateTimeField(null=True)
    clock_used = models.PositiveIntegerField(default=0)
    clock_since = models.DateField(null=True)

    objects = TicketQuerySet.as_manager()

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"Ticket {self.number}"

    def get_absolute_url(self) -> str:
        return reverse("ticket", args=[self.number])

    @property
    def clock(self) -> Clock:
        return Clock(self.clock_used, self.clock_since)

    @property
    def is_open(self) -> bool:
        return self.state in OPEN

    def editable_by(self, user: User) -> bool:
        return self.state in WITH_SC and self.sc_id in user.sc_ids

    def attached(self) -> models.QuerySet["Document"]:
        return self.documents.filter(removed_at=None).select_related("file")

    def decided(self) -> models.QuerySet["Decision"]:
        return self.decisions.select_related("reviewer", "revoked_by")

    def comments_for(self, user: User) -> models.QuerySet["Comment"]:
        comments = self.comments.select_related("author")
        return comments if user.is_reviewer else comments.filter(iso_only=False)


class Document(models.Model):
    """A removed document stays on record, since a revision may have cited it."""

    ticket = models.ForeignKey(Ticket, models.PROTECT, related_name="documents")
    file = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")
    kind = models.CharField(max_length=30)
    pages = models.CharField(max_length=200, blank=True)
    under_nda = models.BooleanField(default=False)
    removed_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["id"]

    @property
    def kind_label(self) -> str:
        return DocumentKind(self.kind).label


class Comment(models.Model):
    ticket = models.ForeignKey(Ticket, models.PROTECT, related_name="comments")
    author = models.ForeignKey(User, models.PROTECT, related_name="+")
    text = models.TextField()
    iso_only = models.BooleanField(default=False)
    transition = models.CharField(
        max_length=20, blank=True, help_text="Set when this is a transition's note."
    )
    created_at = models.DateTimeField(default=now)

    class Meta:
        ordering = ["id"]

    @property
    def occasion(self) -> str:
        return f"the ticket {TRANSITIONS[self.transition].done}" if self.transition else ""


class Revision(models.Model):
    """What a ticket said when it was sent."""

    ticket = models.ForeignKey(Ticket, models.PROTECT, related_name="revisions")
    number = models.PositiveIntegerField()
    author = models.ForeignKey(User, models.PROTECT, related_name="+")
    plan = models.ForeignKey("TicketPlan", models.PROTECT, null=True, related_name="+")
    entries = models.JSONField(help_text="Each as [section, item, text].")
    created_at = models.DateTimeField(default=now)

    class Meta:
        ordering = ["number"]
        constraints = [models.UniqueConstraint(fields=["ticket", "number"], name="one_revision_per_number")]


class Decision(models.Model):
    ticket = models.ForeignKey(Ticket, models.PROTECT, related_name="decisions")
    subject = models.CharField(max_length=64, help_text="Mostly a resource ID.")
    approved = models.BooleanField()
    reason = models.TextField(blank=True)
    overruled = models.TextField(
        blank=True, help_text="What the assessment objected, and the reviewer's reason."
    )
    effective = models.DateField(null=True)
    term_end = models.DateField(null=True)
    reviewer = models.ForeignKey(User, models.PROTECT, related_name="+")
    follow_up_on = models.DateField(
        null=True, db_index=True, help_text="Cleared once the daily work has acted."
    )
    revoked_from = models.DateField(null=True, help_text="The first day without the approval.")
    revocation_reason = models.TextField(blank=True, default="")
    revoked_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")

    class Meta:
        ordering = ["subject"]
        constraints = [models.UniqueConstraint(fields=["ticket", "subject"], name="one_decision_per_subject")]

    @property
    def outcome(self) -> str:
        if self.revoked_from:
            return "Revoked"
        return "Approved" if self.approved else "Rejected"
