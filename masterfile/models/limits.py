from datetime import date
from typing import Any, Self

from django.db import models
from django.db.models import Case, Exists, F, OuterRef, Q, Value, When

from masterfile.models.batches import Batch
from masterfile.models.dated import Dated, DatedQuerySet, M, quantity
from masterfile.models.resources import Assignment, Resource
from masterfile.rules.ulpdt import DOC_NAME_LENGTH, ULPDT, Limit, citing, in_words
from ulr_portal.accounts.models import SC, User
from ulr_portal.chunks import SIZE
from ulr_portal.trade_dates import today

VALUE_FIELDS = list(ULPDT.by_field)[2:]
"""The template's columns after the SC and the resource."""


class RowState(models.TextChoices):
    IN_FORCE = "in_force", "In force"
    UPCOMING = "upcoming", "Upcoming"
    NO_STATUS = "no_status", "No status"
    ENDED = "ended", "Ended"
    SUPERSEDED = "superseded", "Superseded"


class RegisterQuerySet(DatedQuerySet[M]):
    def visible_to(self, user: User) -> Self:
        """Status and limits stay with a resource. An SC that is yet to take it over sees only its own."""
        if not user.is_coordinator:
            return self.all()
        held = Assignment.objects.filter(sc__in=user.sc_ids)
        present, coming = (
            _keys(held.on(today())),
            _keys(held.from_day(today()).filter(first_day__gt=today())),
        )
        return self.filter(Q(resource__in=present) | Q(sc__in=user.sc_ids, resource__in=coming))


class StatusTerm(Dated):
    """The days on which one approval holds a resource's USE_LIMIT flag at Y."""

    resource = models.ForeignKey(Resource, models.PROTECT, related_name="terms")
    sc = models.ForeignKey(SC, models.PROTECT, related_name="+")
    ticket_number = models.PositiveIntegerField()
    run_end = models.DateField(
        db_index=True, help_text="The last day of the unbroken run that this is part of."
    )

    objects = RegisterQuerySet["StatusTerm"].as_manager()

    class Meta:
        ordering = ["first_day", "id"]
        indexes = [models.Index(fields=["last_day", "resource"], name="terms_by_last_day")]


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
    def unloaded(self, day: date) -> Self:
        """Approved and effective, with no plan row yet."""
        loaded = PlanRow.objects.filter(authorisation=OuterRef("pk"))
        return self.on(day).filter(~Exists(loaded), has_status(day), end__gte=day)


class Authorisation(LimitRecord):
    """An approved row, which a batch may load from its first day on. One that had ended is kept for renewal."""

    dynamic = models.BooleanField()
    basis = models.CharField(max_length=32)

    objects = AuthorisationQuerySet.as_manager()

    class Meta:
        ordering = ["id"]


class PlanRowQuerySet(RegisterQuerySet["PlanRow"]):
    def in_force(self, day: date) -> Self:
        return self.on(day).filter(has_status(day), start__lte=day, end__gte=day)

    def current(self, day: date) -> Self:
        """Neither ended nor superseded."""
        return self.from_day(day).filter(end__gte=day, last_day__gte=F("start"))

    def with_state(self, day: date) -> Any:
        closed = Q(last_day__lt=day) | Q(last_day__lt=F("first_day")) | Q(last_day__lt=F("start"))
        return self.annotate(
            state=Case(
                When(closed, then=Value(RowState.SUPERSEDED.value)),
                When(end__lt=day, then=Value(RowState.ENDED.value)),
                When(Q(start__gt=day) | Q(first_day__gt=day), then=Value(RowState.UPCOMING.value)),
                When(has_status(day), then=Value(RowState.IN_FORCE.value)),
                default=Value(RowState.NO_STATUS.value),
            )
        )


class PlanRow(LimitRecord):
    """A loaded row. It is in force on the days that it holds, its plan covers, and the resource has status."""

    authorisation = models.ForeignKey(Authorisation, models.PROTECT, related_name="rows")
    # PostgreSQL checks a constraint row by row. The authorisation's stands for the resource's too.
    resource = models.ForeignKey(Resource, models.PROTECT, related_name="planrows", db_constraint=False)
    batch = models.ForeignKey(Batch, models.PROTECT, related_name="rows", db_constraint=False)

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
    reason = models.TextField(blank=True)
    reviewed_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")

    class Meta:
        ordering = ["-id"]

    @property
    def state(self) -> str:
        if self.declined:
            return "declined"
        if self.row.last_day < self.row.first_day:
            return "superseded"
        return "waiting" if self.row.first_day > today() else "effective"


def _keys(held: Any) -> Any:
    """Given a list, PostgreSQL reads a few resources by index. Given a subquery, it scans every row."""
    keys = list(held.order_by().values_list("resource", flat=True)[: SIZE + 1])
    return keys if len(keys) <= SIZE else held.values("resource")


def has_status(day: date, resource: str = "resource") -> Exists:
    return Exists(StatusTerm.objects.on(day).filter(resource=OuterRef(resource)))
