from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from ulr_portal.accounts import services
from ulr_portal.pages.forms import PageRequest, bound


class TokenForm(forms.Form):
    name = forms.CharField(label="What is the token for?", max_length=100)
    days = forms.IntegerField(
        label="Days until it expires",
        initial=services.TOKEN_DAYS,
        min_value=1,
        max_value=services.MOST_TOKEN_DAYS,
    )


@never_cache
def tokens(request: PageRequest) -> HttpResponse:
    form, new_token = bound(TokenForm, request), None
    if form.is_valid():
        _, new_token = services.create_token(request.user, **form.cleaned_data)
        form = TokenForm()
    context = {"form": form, "new_token": new_token, "tokens": services.tokens_of(request.user)}
    return render(request, "accounts/tokens.html", context)


@require_POST
def revoke_token(request: PageRequest, pk: int) -> HttpResponse:
    token = get_object_or_404(services.tokens_of(request.user), pk=pk)
    services.revoke_token(request.user, token)
    messages.success(request, f'The token "{token.name}" no longer works.')
    return redirect("tokens")
