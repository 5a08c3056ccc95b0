"""Shorthand for what happens to a limit after its first approval."""

from itertools import groupby

from registrations.kinds import kind_of
from registrations.rules.ruling import Revocation
from registrations.services import affidavits, details, drafts, renewals, workflow
from tests.world import D, api, row
from ulr_portal.jobs import queue
from ulr_portal.trade_dates import DAY, month_end, today


def run_hours(res_id="PEAKER", limitation=2000, **cells):
    dates = {"start": "2026-07-01", "end": "2027-06-30"}
    return row(res_id, limitation, use_limit_type="RUNHOURS", **dates | cells)


def monthly_energy(limitation=5000, res_id="PEAKER"):
    firsts = [D(f"2026-{month:02}-01") for month in range(1, 13)]
    kind = {"use_limit_type": "ENERGY", "granularity": "MONTHLY"}
    return [row(res_id, limitation, start=first, end=month_end(first), **kind) for first in firsts]


def signed_renewal(world, *res_ids, by=None):
    by = by or world.coordinator
    ticket = renewals.open_renewal(by, res_ids or ["PEAKER"])
    queue.drain()
    affidavits.sign(by, ticket, "A signer")
    return ticket


def renew(world, *res_ids):
    return world.approve(signed_renewal(world, *res_ids))


def revoke(world, ticket, effective=None, res_ids=None):
    revocation = Revocation(effective and D(effective), res_ids)
    workflow.act(world.reviewer, ticket, "revoke", note="A slip", revocation=revocation)
    world.go_to(today())


def ending(world, last_day, res_id="PEAKER", **limitation):
    ticket = drafts.open_ticket(world.coordinator, kind="ending", title="An end")
    answers = {"res_id": res_id, "last_day": str(last_day), "reason": "The permit is amended."}
    answers["ends"] = "LIMITATION" if limitation else "STATUS"
    details.answer(world.coordinator, ticket, answers | limitation)
    return ticket


def missing(ticket):
    return [text for task in kind_of(ticket).tasks(ticket) for text in task.missing]


def stretches(world, first, last, res_id="PEAKER"):
    """The values in force, as (first day, sorted values) for each run of days on which they stay the same."""
    days = [D(first) + n * DAY for n in range((D(last) - D(first)).days + 1)]
    runs = groupby(days, lambda day: sorted(world.in_force(day, res_id)))
    return [(str(next(run)), values) for values, run in runs]


def flag(world, day, res_id="PEAKER"):
    return api(world.reviewer).get(f"/api/v1/resources/{res_id}/", {"as_of": day}).json()["use_limit"]


def feed(world, day):
    return api(world.reviewer).get("/api/v1/market-feed/", {"as_of": day}).json()
