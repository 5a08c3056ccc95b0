from dataclasses import replace
from decimal import Decimal
from typing import Any

from django import forms
from django.contrib import admin

from masterfile.models import Resource, ResourceVersion
from masterfile.models.resources import PLAIN_FIELDS
from masterfile.rules.co_location import hybrid_fault
from masterfile.rules.resources import Profile, fuel_name
from masterfile.services import resources as services
from ulr_portal.accounts.models import SC
from ulr_portal.pages.forms import DayField
from ulr_portal.sheets.values import tidy
from ulr_portal.trade_dates import today
from ulr_portal.wording import plain

Characteristics: Any = type(
    "Characteristics", (forms.Form,), dict(forms.fields_for_model(ResourceVersion, PLAIN_FIELDS))
)


class ResourceForm(Characteristics, forms.ModelForm):
    sc = forms.ModelChoiceField(SC.objects.all(), label="SC ID")
    effective = DayField(label="Changes take effect on", initial=today)

    class Meta:
        model = Resource
        fields = ["res_id"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.instance.pk:
            profile = self.instance.profile_on(today())
            for name in PLAIN_FIELDS:
                value = getattr(profile, name)
                self.initial[name] = plain(value) if isinstance(value, Decimal) else value
            self.initial["sc"] = self.instance.sc_on(today())

    def clean_res_id(self) -> str:
        return tidy(self.cleaned_data["res_id"]).upper()

    def clean_balancing_area(self) -> str:
        return tidy(self.cleaned_data["balancing_area"]).upper()

    def clean_ptid(self) -> str:
        return tidy(self.cleaned_data["ptid"]).upper()

    def clean_fuel(self) -> str:
        return fuel_name(self.cleaned_data["fuel"])

    def clean(self) -> None:
        super().clean()
        given = self.cleaned_data
        if given.get("effective", today()) < today():
            self.add_error("effective", "The past stays as it was. Use today or a later day.")
        if None not in (given.get("pmin"), given.get("pmax")) and given["pmin"] > given["pmax"]:
            self.add_error("pmin", "PMin is above PMax. Check both.")
        hybrid = {name: given[name] for name in ("kind", "is_ngr", "ver_ngr", "forecast") if name in given}
        if fault := hybrid_fault(Profile("It", **hybrid)):
            self.add_error("ver_ngr", " ".join(fault))
        moves = self.instance.pk and "sc" in self.changed_data and {"sc", "effective"} <= given.keys()
        if moves and self.instance.sc_on(given["effective"]) == given["sc"].pk:
            self.add_error("sc", "The resource is with this SC on that day already.")


@admin.register(Resource)
class ResourceAdmin(admin.ModelAdmin):
    """Edits go through the services, so that the Master File keeps its past."""

    form = ResourceForm
    fields = ["res_id", "sc", *PLAIN_FIELDS, "effective"]
    search_fields = ["res_id"]

    def get_readonly_fields(self, request: Any, obj: Any = None) -> list[str]:
        return ["res_id"] if obj else []

    def has_delete_permission(self, request: Any, obj: Any = None) -> bool:
        return False

    def save_model(self, request: Any, obj: Resource, form: Any, change: bool) -> None:
        given, source = form.cleaned_data, "the set-up pages"
        if not change:
            profile = replace(Profile(obj.res_id), **{name: given[name] for name in PLAIN_FIELDS})
            obj.pk = services.add_resources(request.user, [profile], given["sc"], source)[0].pk
            return
        edit = services.setting({name: given[name] for name in PLAIN_FIELDS if name in form.changed_data})
        services.revise(request.user, {obj.pk: edit}, given["effective"], source)
        if "sc" in form.changed_data:
            services.assign(request.user, obj, given["sc"], given["effective"])
