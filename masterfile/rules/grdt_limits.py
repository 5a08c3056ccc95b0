"""The rules that judge a GRDT against the limitations that a resource has."""

from collections.abc import Iterator

from masterfile.rules.doubts import Doubt, doubts
from masterfile.rules.grdt import Entry
from masterfile.rules.grdt_columns import IMPLIED, MSG_CONFIG, STARTUP
from masterfile.rules.grdt_standing import Standing
from masterfile.rules.implied_starts import registered_starts
from masterfile.rules.resources import Profile
from masterfile.rules.ulpdt import LimitType
from ulr_portal.sheets.findings import Finding, Place, error

STARTS_APPROVED = error("implied-starts-approved", IMPLIED, "Not what was approved with the START limit")


def implied_starts_stay_as_approved(entry: Entry, profile: Profile, standing: Standing) -> Iterator[Finding]:
    """Guidebook 4.1: the start limit's document sets them, so only a ticket changes them."""
    if standing.profile is None or LimitType.START not in (standing.limit_types or ()):
        return
    approved = registered_starts(standing.profile) or standing.coming_starts
    # Where every start counts once, one into a new configuration does too.
    usual = 1 if set(approved.values()) == {1} else None
    for record in entry.tabs.get(MSG_CONFIG, ()):
        config_id = record.values["config_id"]
        right = approved.get(config_id, usual)
        if right is not None and record.values.get("implied_starts") not in (None, right):
            message = f"The approved START limit of {entry.res_id} counts {right} for {config_id}."
            fix = f"Put back {right}. To change how starts are counted, re-register the limit."
            yield STARTS_APPROVED.at(record.at("implied_starts"), message, fix, replacement=str(right))


def limits_keep_their_standing(entry: Entry, profile: Profile, standing: Standing) -> Iterator[Finding]:
    if standing.profile is None:
        return
    fix = "Check the value. If it is right, a reviewer will look at the limit again."
    for doubt in doubts(standing.profile, profile, standing.limitations):
        yield doubt.rule.at(_place(entry, doubt), doubt.message, fix)


def _place(entry: Entry, doubt: Doubt) -> Place:
    if doubt.field == "startups":
        return max(entry.tabs[STARTUP], key=lambda record: record.values["minutes"]).at("minutes")
    if doubt.field == "configs":
        return entry.tabs[MSG_CONFIG][0].at("config_id")
    return entry.first.at(doubt.field if doubt.field in entry.given else "res_id")
