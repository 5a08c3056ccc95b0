"""What the related registrations add to a resource's page. A resource with none of them gets only its treatment."""

from datetime import date
from typing import Any

from masterfile import adequacy, records
from masterfile.models import Acc, Resource, StatusTerm
from masterfile.rules.flexible import effective_capacity
from masterfile.rules.treatment import treatments
from masterfile.services.nyiso import classes_of
from ulr_portal.accounts.models import User


def related(user: User, resource: Resource, day: date) -> dict[str, Any]:
    profile = resource.profile_on(day)
    is_limited = StatusTerm.objects.visible_to(user).on(day).filter(resource=resource).exists()
    is_adequacy = profile.is_ra and records.held_by(user).filter(pk=resource.pk).exists()
    return {
        "template": "masterfile/related/panel.html",
        "treatments": [] if profile.ptid else treatments(profile, is_limited),
        "capacity": effective_capacity(profile) if is_adequacy else None,
        "use_plans": adequacy.use_plans_of(user).filter(resource=resource, year__gte=day.year)
        if is_adequacy
        else [],
        "accs": Acc.objects.visible_to(user).from_day(day).filter(members=resource),
        "classes": classes_of(user).from_day(day).filter(resource=resource) if profile.ptid else [],
    }
