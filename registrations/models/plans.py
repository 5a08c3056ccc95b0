from typing import Any

from django.db import models

from masterfile.models import Resource
from masterfile.rules.ulpdt import ULPDT, Limit, LimitKey
from registrations.models.tickets import Ticket
from registrations.rules.case import Basis, Claim, StatedAs
from registrations.rules.roster import ROSTER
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
    stated_as = models.CharField(max_length=20, blank=True)
    transitions_count = models.BooleanField(null=True)
    counts_turbines = models.BooleanField(null=True)

    class Meta:
        ordering = ["resource__res_id", "id"]
        constraints = [
            models.UniqueConstraint(
                fields=["ticket", "resource", "config_id", "use_limit_type", "granularity"],
                name="one_limitation_per_key",
            )
        ]

    ANSWERS = (
        "dynamic",
        "basis",
        "stated_as",
        "translation",
        "other_reason",
        "transitions_count",
        "counts_turbines",
    )

    @property
    def key(self) -> LimitKey:
        return LimitKey(self.resource.res_id, self.config_id, self.use_limit_type, self.granularity)

    @property
    def answers(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.ANSWERS}

    @property
    def claim(self) -> Claim:
        return Claim(self.key, **self.answers)

    @property
    def stated_label(self) -> str:
        return StatedAs(self.stated_as).label if self.stated_as else ""

    @property
    def basis_label(self) -> str:
        return Basis(self.basis).label if self.basis else ""

    @property
    def value_label(self) -> str:
        return {True: "Dynamic", False: "Fixed", None: ""}[self.dynamic]


class Roster(CheckedFile):
    """One version of a demand response roster. Its agreement with the plan is checked as it is shown."""

    ticket = models.ForeignKey(Ticket, models.PROTECT, related_name="rosters")
    places = models.JSONField(default=dict, help_text="By resource ID, the cells that name it.")
    warranties = models.JSONField(
        default=dict, help_text="By resource ID: whether its warranty is the tighter limit, and the cell."
    )

    class Meta:
        ordering = ["-id"]

    @property
    def text_sheet(self) -> str:
        return ROSTER.name


class Turbines(models.Model):
    """How many turbines each configuration of an MSG fires. Approval makes implied starts of them."""

    ticket = models.ForeignKey(Ticket, models.PROTECT, related_name="turbines")
    resource = models.ForeignKey(Resource, models.PROTECT, related_name="+")
    counts = models.JSONField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["ticket", "resource"], name="one_count_per_resource")]


class AgreedRow(models.Model):
    """What a consultation settled for a limitation, as a ULPDT row."""

    ticket = models.ForeignKey(Ticket, models.PROTECT, related_name="agreed_rows")
    replaces = models.JSONField(help_text="The limitation's resource, configuration, type and granularity.")
    row = models.JSONField()
    superseded = models.BooleanField(default=False, help_text="By a later report.")

    class Meta:
        ordering = ["id"]

    @property
    def limit(self) -> Limit:
        return Limit.from_dict(self.row)

    @property
    def old_key(self) -> LimitKey:
        return LimitKey(*self.replaces)
