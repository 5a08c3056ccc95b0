"""How pages handle forms."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import date, datetime
from typing import Any, TypeVar

from django import forms
from django.http import HttpRequest

from ulr_portal.accounts.models import User
from ulr_portal.refusals import ForbiddenError, RefusalError
from ulr_portal.sheets.columns import Column, Kind
from ulr_portal.sheets.dates import DateHabits
from ulr_portal.sheets.faults import Fault
from ulr_portal.sheets.instants import read_instant
from ulr_portal.trade_dates import EARLIEST, LATEST, us

FormT = TypeVar("FormT", bound=forms.BaseForm)


class PageRequest(HttpRequest):
    """A request that has passed the login check."""

    user: User


def bound(form_class: type[FormT], request: HttpRequest, **options: Any) -> FormT:
    """A form that holds the request's data if that is a POST."""
    if request.method == "POST":
        return form_class(data=request.POST, files=request.FILES, **options)
    return form_class(**options)


@contextmanager
def refusals_on(form: forms.BaseForm) -> Iterator[None]:
    """Turn a service's refusal into errors on the form, so that nothing typed is lost."""
    try:
        yield
    except ForbiddenError:
        raise
    except RefusalError as refusal:
        for code, message, field in refusal.problems:
            form.add_error(field if field in form.fields else None, forms.ValidationError(message, code))


class DayField(forms.DateField):
    default_error_messages = {"invalid": "Enter a real date as MM/DD/YYYY."}
    widget = forms.DateInput(attrs={"placeholder": "MM/DD/YYYY", "class": "short", "autocomplete": "off"})

    def validate(self, value: date | None) -> None:
        super().validate(value)
        if value and not EARLIEST <= value <= LATEST:
            raise forms.ValidationError(f"Enter a date from {us(EARLIEST)} to {us(LATEST)}.")


class InstantField(forms.CharField):
    widget = forms.TextInput(
        attrs={"placeholder": "MM/DD/YYYY HH:MM", "class": "short", "autocomplete": "off"}
    )

    def clean(self, value: Any) -> datetime | None:
        text = super().clean(value)
        instant = read_instant(text[:100], DateHabits()) if text else None
        if isinstance(instant, Fault):
            raise forms.ValidationError(f"{instant.message} {instant.fix}")
        return instant


def long_text(label: str, help_text: str = "", *, required: bool = False, rows: int = 4) -> forms.CharField:
    widget = forms.Textarea(attrs={"rows": rows})
    return forms.CharField(
        label=label, help_text=help_text, required=required, max_length=20_000, widget=widget
    )


def as_choices(values: Iterable[Any]) -> list[tuple[str, str]]:
    """Choices from codes, or from enum members that may have a `label`."""
    return [(str(value), getattr(value, "label", str(value))) for value in values]


class YesNoField(forms.TypedChoiceField):
    """Two radio buttons. Unanswered is None."""

    def __init__(self, *, answers: tuple[str, str] = ("Yes", "No"), **options: Any) -> None:
        choices = [("True", answers[0]), ("False", answers[1])]
        super().__init__(
            choices=choices, coerce="True".__eq__, empty_value=None, widget=forms.RadioSelect, **options
        )


class OpenSelect(forms.Select):
    """Also offers the value that a faulty cell holds, so that opening the form changes nothing."""

    def get_context(self, name: str, value: Any, attrs: Any) -> dict[str, Any]:
        if value and value not in dict(self.choices):
            self.choices = [*self.choices, (value, value)]
        return super().get_context(name, value, attrs)


def column_field(column: Column) -> forms.CharField:
    """A field for one cell of a template."""
    widget: forms.Widget = forms.TextInput(attrs={} if column.kind is Kind.TEXT else {"class": "short"})
    if column.choices:
        widget = OpenSelect(choices=[("", "Choose"), *as_choices(column.choices)])
    label = f"{column.label} ({column.name})"
    return forms.CharField(label=label, help_text=column.help, required=False, max_length=2000, widget=widget)


def question_field(column: Column) -> forms.CharField:
    """A field for one declared answer. The column's own rules judge it."""
    field = long_text("", rows=3) if column.max_length > 500 else column_field(column)
    field.label, field.help_text = column.label, column.help
    if column.kind is Kind.ID and column.max_length > 64:
        field.widget.attrs.pop("class")
    return field


def ticked(request: HttpRequest, name: str) -> list[int]:
    """The keys of the rows that were ticked in a table."""
    return [
        int(key) for key in request.POST.getlist(name) if key.isascii() and key.isdigit() and len(key) < 19
    ]
