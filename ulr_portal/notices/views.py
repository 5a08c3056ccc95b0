from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path

from ulr_portal.notices import services
from ulr_portal.pages.forms import PageRequest


def notices(request: PageRequest) -> HttpResponse:
    if request.method == "POST":
        services.mark_read(request.user)
        return redirect("notices")
    page = Paginator(request.user.notices.all(), 30).get_page(request.GET.get("page"))
    return render(request, "notices/list.html", {"page": page})


def open_notice(request: PageRequest, pk: int) -> HttpResponse:
    notice = get_object_or_404(request.user.notices, pk=pk)
    services.mark_read(request.user, [notice.pk])
    return redirect(notice.url)


urlpatterns = [
    path("notices/", notices, name="notices"),
    path("notices/<id:pk>/", open_notice, name="notice"),
]
