import django_tables2 as tables
from django import forms
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render

from ulr_portal.accounts.models import Role
from ulr_portal.pages.forms import InstantField, PageRequest, as_choices, bound, refusals_on
from ulr_portal.pages.lists import DayColumn, QuantityColumn, TagColumn, list_page
from usage.filters import CardFilter
from usage.records import cards_of
from usage.rules.cards import NATURES
from usage.services import cards
from usage.views.choices import resource_field


class CardTable(tables.Table):
    id = tables.Column("Card", linkify=lambda record: record.get_absolute_url())
    res_id = tables.Column("Resource", "resource__res_id")
    nature = tables.Column("Nature of work")
    start = DayColumn(timed=True)
    end = DayColumn(timed=True)
    mw = QuantityColumn("MW")
    state = TagColumn(orderable=False)


class CardForm(forms.Form):
    res_id = forms.ChoiceField()
    nature = forms.ChoiceField(label="Nature of work", choices=as_choices(NATURES), widget=forms.RadioSelect)
    start = InstantField(help_text="Pacific time.")
    end = InstantField()
    mw = forms.DecimalField(label="MW out", max_digits=9, decimal_places=3)


def card_list(request: PageRequest) -> HttpResponseBase:
    return list_page(
        request, "usage/cards.html", CardFilter(request.GET, cards_of(request.user)), CardTable, name="cards"
    )


def new_card(request: PageRequest) -> HttpResponse:
    request.user.must_be(Role.COORDINATOR, "file an outage card")
    form = bound(CardForm, request, initial={"res_id": request.GET.get("res_id")})
    form.fields["res_id"] = resource_field(request.user)
    if form.is_valid():
        with refusals_on(form):
            return redirect(cards.file_card(request.user, **form.cleaned_data))
    return render(
        request, "usage/form.html", {"form": form, "title": "File an outage card", "button": "File the card"}
    )


def card_page(request: PageRequest, pk: int) -> HttpResponse:
    card = get_object_or_404(cards_of(request.user), pk=pk)
    if request.method == "POST":
        cards.cancel_card(request.user, card)
        return redirect(card)
    return render(request, "usage/card.html", {"card": card})
