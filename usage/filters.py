import django_filters

from ulr_portal.pages.forms import as_choices
from ulr_portal.pages.lists import SearchFilter, TextFilter, pick
from usage.rules.cards import NATURES
from usage.rules.upload_kinds import UPLOAD_KINDS


class UploadFilter(django_filters.FilterSet):
    q = SearchFilter("file__name")
    kind = pick("Kind", [(kind, kind.title()) for kind in UPLOAD_KINDS])
    sc_id = TextFilter("sc", label="SC")


class ByResource(django_filters.FilterSet):
    res_id = TextFilter("resource__res_id", label="Resource")


class BySc(ByResource):
    sc_id = TextFilter("sc", label="SC")


class CardFilter(BySc):
    nature = pick("Card", as_choices(NATURES))
