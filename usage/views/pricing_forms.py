"""The forms for what a calculation stands on: prices and a unit's costs."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from django import forms
from django.conf import settings

from ulr_portal.accounts.models import User
from ulr_portal.pages.forms import DayField
from usage.models import ForwardCurve, GasSeries, PriceSeries, UnitCosts
from usage.rules.case import COSTS, FUEL_KEYS
from usage.services.costs import LEAST_EFFICIENCY

COST_LABELS = ("Cost of a start ($)", "Cost of an hour at PMin ($)", "Cost of a MWh above PMin ($)")
FUEL_LABELS = (
    "Fuel for a start (MMBtu)",
    "Fuel for an hour at PMin (MMBtu)",
    "Heat rate above PMin (MMBtu/MWh)",
)
MOST_CHOICES = 200


class BasisForm(forms.Form):
    first_day = DayField(
        required=False, help_text="Leave it empty to start today, or when the first limit does."
    )
    prices = forms.TypedChoiceField(
        coerce=int, help_text="Each past year on file at this node is one scenario."
    )
    gas = forms.TypedChoiceField(label="Past gas prices", coerce=int, empty_value=None, required=False)
    forwards = forms.TypedChoiceField(coerce=int, empty_value=None, required=False)
    as_replayed = forms.BooleanField(
        label="Replay past prices as they were, with no forwards", required=False
    )
    ghg_price = forms.FloatField(
        label="Greenhouse gas price ($ per tonne)",
        help_text="It adds to the fuel cost of a unit that gives its tonnes per MMBtu.",
        min_value=0,
        required=False,
    )
    monthly_factors = forms.CharField(
        help_text="Optional: twelve numbers, January first, that multiply the prices. Put spaces between them.",
        required=False,
    )
    margin = forms.FloatField(
        label="Share of the remaining use to hold back",
        help_text="Such as 0.1 for a tenth.",
        min_value=0,
        max_value=0.99,
    )

    def offer_prices_of(self, user: User) -> list[PriceSeries]:
        """Returns the power prices. With no gas prices or forwards on file, it does not ask about them."""
        fields: dict[str, Any] = self.fields
        fields["margin"].initial = settings.ADDER_MARGIN
        series, gas, forwards = (_on_file(model, user) for model in (PriceSeries, GasSeries, ForwardCurve))
        fields["prices"].choices = [(one.pk, str(one)) for one in series]
        for name, on_file in (("gas", gas), ("forwards", forwards)):
            fields[name].choices = [("", "The newest"), *((one.pk, str(one)) for one in on_file)]
            if not on_file:
                del fields[name]
        if not forwards:
            del fields["as_replayed"], fields["ghg_price"]
        return series

    def clean_ghg_price(self) -> float:
        return self.cleaned_data["ghg_price"] or 0

    def clean_monthly_factors(self) -> list[float]:
        words = self.cleaned_data["monthly_factors"].replace(", ", " ").split()
        return [forms.FloatField().clean(word) for word in words]


def _on_file(model: Any, user: User) -> list[Any]:
    return list(model.objects.filter(user.scope()).defer("values")[:MOST_CHOICES])


def cost_fields(level: str, known: UnitCosts | None) -> dict[str, forms.Field]:
    """One configuration's, each named by the configuration and the figure."""
    fields: dict[str, forms.Field] = {}
    for name, label in zip(COSTS, COST_LABELS, strict=True):
        fields[level + name] = forms.DecimalField(
            label=f"{level} {label}".strip(),
            min_value=0 if name == "start_cost" else None,
            max_digits=11,
            decimal_places=2,
            initial=getattr(known, name, None),
        )
    for name, label in zip(FUEL_KEYS, FUEL_LABELS, strict=True):
        fields[level + name] = forms.DecimalField(
            label=f"{level} {label}".strip(),
            required=False,
            min_value=0,
            max_digits=11,
            decimal_places=3,
            initial=getattr(known, name, None) or None,
        )
    return fields


def co2_field(known: UnitCosts | None) -> forms.Field:
    return forms.DecimalField(
        label="Tonnes of CO2 per MMBtu",
        help_text="Natural gas gives about 0.053.",
        required=False,
        min_value=0,
        max_value=1,
        decimal_places=5,
        initial=getattr(known, "co2_rate", None) or None,
    )


def storage_fields(known: UnitCosts | None) -> dict[str, forms.Field]:
    return {
        "energy_cost": forms.DecimalField(
            label="Cost of a MWh discharged ($)",
            help_text="Wear and upkeep. The energy charged is bought at each hour's price.",
            min_value=0,
            max_digits=11,
            decimal_places=2,
            initial=getattr(known, "energy_cost", None),
        ),
        "efficiency": forms.DecimalField(
            label="Round-trip efficiency",
            help_text="The share of the energy charged that comes back, such as 0.86.",
            min_value=LEAST_EFFICIENCY,
            max_value=1,
            decimal_places=3,
            initial=getattr(known, "efficiency", None),
        ),
    }


def costs_typed(level: str, typed: Mapping[str, Any]) -> dict[str, Any]:
    """One configuration's entry for `set_costs`."""
    figures = {name: typed.get(level + name) or Decimal() for name in (*COSTS, *FUEL_KEYS)}
    whole_unit = {"co2_rate": typed.get("co2_rate") or Decimal(), "efficiency": typed.get("efficiency")}
    return {"config_id": level} | figures | whole_unit
