"""What every upload's page and route share for correcting cells."""

from contextlib import suppress
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from rest_framework import serializers

from ulr_portal.api.views import Input
from ulr_portal.files.models import CheckedFile
from ulr_portal.pages.lists import page_of
from ulr_portal.sheets.findings import Place

Cells = dict[Place, str] | None


class FixSerializer(serializers.Serializer):
    sheet = serializers.CharField()
    cell = serializers.CharField()
    before = serializers.CharField()
    after = serializers.CharField()
    code = serializers.CharField()
    message = serializers.CharField()


class CellInput(Input):
    sheet = serializers.CharField(max_length=200, trim_whitespace=False)
    cell = serializers.RegexField(r"^[A-Z]{1,3}[1-9][0-9]{0,6}$")
    value = serializers.CharField(max_length=2000, allow_blank=True)


class FixesInput(Input):
    cells = CellInput(many=True, required=False, help_text="Marked cells to set. Default: every offered fix.")

    def validate(self, attrs: dict[str, Any]) -> dict[str, Cells]:
        if "cells" not in attrs:
            return {"cells": None}
        return {
            "cells": {Place.named(entry["sheet"], entry["cell"]): entry["value"] for entry in attrs["cells"]}
        }


def typed_cells(request: HttpRequest) -> Cells:
    """The grid's inputs, which are named as `cell:G5:sheet`. None when the offered fixes were accepted."""
    cells = {}
    for name in request.POST:
        with suppress(ValueError):
            prefix, cell, sheet = name.split(":", 2)
            if prefix == "cell":
                cells[Place.named(sheet, cell)] = str(request.POST[name]).replace("\x00", "")
    return None if "accept" in request.POST else cells


def fixes_page(
    request: HttpRequest, checked: CheckedFile, back: str, outcome: str, version: int | None = None
) -> HttpResponse:
    context = {
        "page": page_of(checked.fixes(), request),
        "checked": checked,
        "back": back,
        "outcome": outcome,
        "version": version,
    }
    return render(request, "files/fixes.html", context)
