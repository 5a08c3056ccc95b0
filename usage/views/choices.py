from django import forms

from masterfile.models import StatusTerm
from masterfile.records import held_by
from ulr_portal.accounts.models import User
from ulr_portal.pages.forms import as_choices
from ulr_portal.trade_dates import today


def resource_field(user: User, limited: bool = True) -> forms.ChoiceField:
    """By default, those that have status now or will have."""
    resources = held_by(user)
    if limited:
        resources = resources.filter(pk__in=StatusTerm.objects.from_day(today()).values("resource"))
    names = resources.values_list("res_id", flat=True)
    return forms.ChoiceField(label="Resource", choices=[("", "Choose"), *as_choices(names)])
