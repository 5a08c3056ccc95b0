from django.db import models

from masterfile.models import Resource
from masterfile.rules.ulpdt import ULPDT, Limit, LimitKey
from registrations.models.tickets import Ticket
from registrations.rules.case import Basis, Claim
from ulr_portal.files.models import CheckedFile


class TicketPlan(CheckedFile):
    """One version of a ticket's ULPDT. An edit makes a new one."""

    ticket = models.ForeignKey(Ticket, models.PROTECT, related_name="plans")
    rows = models.JSONField(default=list, help_text="The rows whose every cell was read.")

    class Meta:
        ordering = ["-id"]

    @property
    def text_sheet(self) -> str:
        return ULPDT.name

    @property
    def status(self) -> str:
        return self.pending_status if self.is_pending else "invalid" if self.error_count else "valid"

    def limits(self) -> list[Limit]:
        return [Limit.from_dict(row) for row in self.rows]


class Limitation(models.Model):
    """What the SC says of the plan's rows that share a resource, configuration, type and granularity."""

    ticket = models.ForeignKey(Ticket, models.PROTECT, related_name="limitations")
    resource = models.ForeignKey(Resource, models.PROTECT, related_name="+")
    config_id = models.CharField(max_length=64, blank=True)
    use_limit_type = models.CharField(max_length=10)
    granularity = models.CharField(max_length=10)
    dynamic = models.BooleanField(null=True)
    basis = models.CharField(max_length=32, blank=True)
    translation = models.TextField(blank=True)
    other_reason = models.TextField(blank=True)

    class Meta:
        ordering = ["resource__res_id", "id"]
        constraints = [
            models.UniqueConstraint(
                fields=["ticket", "resource", "config_id", "use_limit_type", "granularity"],
                name="one_limitation_per_key",
            )
        ]

    ANSWERS = ("dynamic", "basis", "translation", "other_reason")

    @property
    def key(self) -> LimitKey:
        return LimitKey(self.resource.res_id, self.config_id, self.use_limit_type, self.granularity)

    @property
    def claim(self) -> Claim:
        return Claim(self.key, **{name: getattr(self, name) for name in self.ANSWERS})

    @property
    def basis_label(self) -> str:
        return Basis(self.basis).label if self.basis else ""

    @property
    def value_label(self) -> str:
        return {True: "Dynamic", False: "Fixed", None: ""}[self.dynamic]
