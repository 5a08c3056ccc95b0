from datetime import date
from typing import Any, Self

from django.db import models
from django.db.models import Case, Exists, F, OuterRef, Q, Value, When

from masterfile.models.batches import Batch
from masterfile.models.dated import Dated, quantity
from masterfile.models.resources import Resource
from masterfile.models.terms import HELD, RegisterQuerySet, in_term, own_terms, same_limitation
from masterfile.models.terms import StatusTerm as StatusTerm
from masterfile.models.terms import has_status as has_status
from masterfile.rules.matching import is_tenfold
from masterfile.rules.ulpdt import DOC_NAME_LENGTH, ULPDT, Limit, citing, in_words
from ulr_portal.accounts.models import SC, User
from ulr_portal.trade_dates import today

VALUE_FIELDS = list(ULPDT.by_field)[2:]
"""The template's columns after the SC and the resource."""


class RowState(models.TextChoices):
    IN_FORCE = "in_force", "In force"
    UPCOMING = "upcoming", "Upcoming"
    NO_STATUS = "no_status", "No status"
    ENDED = "ended", "Ended"
    SUPERSEDED = "superseded", "Superseded"


class LimitRecord(Dated):
    """A ULPDT row. `start` and `end` are the plan's dates; the first and last day say when the record holds."""

    resource = models.ForeignKey(Resource, models.PROTECT, related_name="%(class)ss")
    sc = models.ForeignKey(SC, models.PROTECT, related_name="+", db_index=False, db_constraint=False)
    config_id = models.CharField(max_length=64, blank=True)
    use_limit_type = models.CharField(max_length=10)
    granularity = models.CharField(max_length=10)
    start = models.DateField()
    end = models.DateField()
    limitation = quantity()
    min_use_limit = quantity()
    max_use_limit = quantity()
    doc_name = models.CharField(max_length=DOC_NAME_LENGTH)
    ticket_number = models.PositiveIntegerField(db_index=True)

    class Meta:
        abstract = True

    @property
    def limit(self) -> Limit:
        return Limit(self.sc_id, self.resource.res_id, *(getattr(self, name) for name in VALUE_FIELDS))

    @property
    def words(self) -> str:
        return in_words(self.limitation, self.use_limit_type, self.granularity)

    def limit_for(self, user: User) -> Limit:
        """Another SC's document names are private. Its ticket number is not: a batch must cite it."""
        if user.is_reviewer or self.sc_id in user.sc_ids:
            return self.limit
        return self.limit._replace(doc_name=citing("", self.ticket_number))


class AuthorisationQuerySet(RegisterQuerySet["Authorisation"]):
    def running(self, day: date) -> Self:
        """Those whose plan and term both have days left, now or later."""
        in_term_later = own_terms().from_day(day).filter(last_day__gte=OuterRef("start"))
        return self.from_day(day).filter(Exists(in_term_later), end__gte=day, last_day__gte=F("start"))

    def unloaded(self, day: date) -> Self:
        """Approved and effective, with no plan row by that day."""
        return self.on(day).filter(~_loaded_by(day), in_term(day), end__gte=day)

    def awaiting(self, day: date) -> Self:
        """Those with days left, of this term or a later one, and no plan row by that day."""
        return self.running(day).filter(~_loaded_by(day))

    def loadable(self, day: date) -> Self:
        """Guidebook 2.3.1: while the flag is Y, a later term's rows may be loaded ahead."""
        return self.awaiting(day).filter(has_status(day)).exclude(limitation=None)

    def pending(self, day: date) -> Self:
        """Those that would be in force on the day, had they been loaded."""
        newer = Authorisation.objects.on(day).filter(
            pk__gt=OuterRef("pk"), start__lte=day, end__gte=day, **same_limitation()
        )
        return self.unloaded(day).filter(~Exists(newer), start__lte=day)


def _loaded_by(day: date) -> Exists:
    """An update counts only once it holds, as it may be declined."""
    counts = HELD | Q(update=None, source=None)
    return Exists(PlanRow.objects.filter(counts, authorisation=OuterRef("pk"), first_day__lte=day))


class Authorisation(LimitRecord):
    """An approved row, which a batch may load from its first day on. One that had ended is kept for renewal."""

    dynamic = models.BooleanField()
    basis = models.CharField(max_length=32)

    objects = AuthorisationQuerySet.as_manager()

    class Meta:
        ordering = ["id"]


class PlanRowQuerySet(RegisterQuerySet["PlanRow"]):
    def in_force(self, day: date) -> Self:
        return self.on(day).filter(in_term(day), start__lte=day, end__gte=day)

    def current(self, day: date) -> Self:
        """Neither ended nor superseded."""
        return self.from_day(day).filter(end__gte=day, last_day__gte=F("start"))

    def with_state(self, day: date) -> Any:
        closed = Q(last_day__lt=day) | Q(last_day__lt=F("first_day")) | Q(last_day__lt=F("start"))
        not_begun = Q(start__gt=day) | Q(first_day__gt=day) | Q(authorisation__first_day__gt=day)
        return self.annotate(
            state=Case(
                When(closed, then=Value(RowState.SUPERSEDED.value)),
                When(end__lt=day, then=Value(RowState.ENDED.value)),
                When(not_begun, then=Value(RowState.UPCOMING.value)),
                When(in_term(day), then=Value(RowState.IN_FORCE.value)),
                default=Value(RowState.NO_STATUS.value),
            )
        )


class PlanRow(LimitRecord):
    """A loaded row. It is in force on the days that it holds, its plan covers, and its own term covers."""

    authorisation = models.ForeignKey(Authorisation, models.PROTECT, related_name="rows")
    # PostgreSQL checks a constraint row by row. The authorisation's stands for the resource's too.
    resource = models.ForeignKey(Resource, models.PROTECT, related_name="planrows", db_constraint=False)
    batch = models.ForeignKey(Batch, models.PROTECT, related_name="rows", db_constraint=False)
    source = models.ForeignKey(
        "self",
        models.PROTECT,
        null=True,
        related_name="+",
        db_index=False,
        db_constraint=False,
        help_text="The row whose value this one holds on other days, or under another approval.",
    )

    objects = PlanRowQuerySet.as_manager()

    class Meta:
        ordering = ["id"]

    def get_absolute_url(self) -> str:
        return self.resource.get_absolute_url()


class ValueUpdate(models.Model):
    """A dynamic value that no ticket approved. Its row begins to hold five business days after the batch."""

    row = models.OneToOneField(PlanRow, models.PROTECT, related_name="update")
    previous = quantity()
    declined = models.BooleanField(default=False)
    cancelled = models.BooleanField(default=False, db_default=False, help_text="By the SC.")
    reason = models.TextField(blank=True)
    reviewed_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")

    class Meta:
        ordering = ["-id"]

    @property
    def state(self) -> str:
        if self.declined:
            return "declined"
        if self.cancelled:
            return "cancelled"
        if self.row.last_day < self.row.first_day:
            return "superseded"
        return "waiting" if self.row.first_day > today() else "effective"

    @property
    def is_large(self) -> bool:
        return is_tenfold(self.previous, self.row.limitation)
