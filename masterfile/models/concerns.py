from typing import Any, Self

from django.db import models
from django.db.models import Exists, ExpressionWrapper, Q

from masterfile.models.resources import Resource
from masterfile.models.terms import LimitTerm, same_limitation
from masterfile.rules.ulpdt import LimitKey
from ulr_portal.accounts.models import User
from ulr_portal.trade_dates import now, today


class ConcernQuerySet(models.QuerySet["Concern"]):
    def open(self) -> Self:
        return self.filter(_is_open())

    def with_openness(self) -> Any:
        return self.annotate(is_open=ExpressionWrapper(_is_open(), models.BooleanField()))


def _is_open() -> Q:
    """Not yet looked at, and on a limitation that has days left."""
    running = LimitTerm.objects.from_day(today()).filter(**same_limitation())
    return Q(Exists(running), reviewed_at=None)


class Concern(models.Model):
    """Something that has put an approved limitation in doubt. It waits for a reviewer."""

    resource = models.ForeignKey(Resource, models.PROTECT, related_name="concerns")
    config_id = models.CharField(max_length=64, blank=True)
    use_limit_type = models.CharField(max_length=10)
    granularity = models.CharField(max_length=10)
    ticket_number = models.PositiveIntegerField(help_text="The newest ticket that approved the limitation.")
    code = models.CharField(max_length=40)
    message = models.TextField()
    effective = models.DateField()
    created_at = models.DateTimeField(default=now)
    reviewed_at = models.DateTimeField(null=True)
    reviewed_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    review_note = models.TextField(blank=True)

    objects = ConcernQuerySet.as_manager()

    class Meta:
        ordering = ["-id"]

    @property
    def key(self) -> LimitKey:
        return LimitKey(self.resource.res_id, self.config_id, self.use_limit_type, self.granularity)
