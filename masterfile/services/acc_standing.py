"""How an ACC stands against its members as they are registered now and later."""

from collections.abc import Collection, Iterator
from datetime import date

from masterfile.models import Acc, ResourceVersion
from masterfile.records import held_by, versions_with_profiles
from masterfile.rules import co_location, runback
from masterfile.rules.runback import Lineup
from masterfile.services.accs import warnings_for
from ulr_portal.accounts.models import User
from ulr_portal.sheets.findings import Finding
from ulr_portal.trade_dates import today


def lineups(res_ids: Collection[str], first_day: date, last_day: date) -> list[Lineup]:
    """The resources on the first day, and again on each later day on which one of them changes."""
    versions = ResourceVersion.objects.from_day(first_day).filter(
        resource__res_id__in=res_ids, first_day__lte=last_day
    )
    found = versions_with_profiles(versions)
    days = sorted({max(version.first_day, first_day) for version, _ in found})
    return [
        [profile for version, profile in found if version.first_day <= day <= version.last_day]
        for day in days
    ]


def warnings_of(user: User, acc: Acc) -> list[Finding]:
    found: list[Finding] = []
    if acc.has_days_left:
        ahead = lineups(acc.member_ids, max(acc.first_day, today()), acc.last_day)
        found += warnings_for(user, list(acc.members.all()), acc.max_mw, acc.first_day)
        found += runback.check_runback(runback.reach_of(ahead, acc.min_mw, acc.max_mw), acc.has_runback)
        found += _moved_members(user, acc, ahead)
    found += _fit_without_acc(acc)
    return list(dict.fromkeys(found))


def _moved_members(user: User, acc: Acc, ahead: list[Lineup]) -> Iterator[Finding]:
    """A member's pnode is told only to its own SC and the ISO."""
    seen = acc.members.all()
    if not user.is_reviewer:
        seen = seen.filter(pk__in=held_by(user))
    seen_ids = {resource.res_id for resource in seen}
    for lineup in ahead:
        for profile in lineup:
            if profile.res_id in seen_ids:
                yield from co_location.check_moved(profile, acc.pnode)


def _fit_without_acc(acc: Acc) -> Iterator[Finding]:
    if acc.ineligible_from is None:
        return
    first_day = max(acc.ineligible_from, today())
    is_held_again = Acc.objects.on(first_day).filter(members__in=acc.members.all()).exists()
    if not is_held_again:
        ahead = lineups(acc.member_ids, first_day, first_day)
        yield from runback.check_fit_without_acc(runback.reach_of(ahead, acc.min_mw, acc.max_mw))
