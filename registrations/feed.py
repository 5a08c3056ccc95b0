"""Everything that market systems need for one trade date, as tables."""

from datetime import date
from decimal import Decimal
from typing import Any

from masterfile import records
from masterfile.models import Acc, Assignment, Authorisation, PlanRow, StatusTerm
from masterfile.models.resources import PLAIN_FIELDS
from masterfile.rules.implied_starts import moves_of
from masterfile.rules.treatment import treatments
from masterfile.rules.ulpdt import Limit
from ulr_portal.accounts.models import User
from ulr_portal.bulk import read_rows
from ulr_portal.sheets.writing import Writer
from ulr_portal.trade_dates import DAY, PACIFIC
from ulr_portal.wording import plain
from usage.adders import published_on
from usage.models import OutageCard
from usage.records import cards_on
from usage.rules.hours import first_hour, local

NOTICE = "From ULR Portal, which is independent software. These are not CAISO's records or figures."
TREATED = ["commitment", "bidding_duty", "free_of_ruc", "free_of_generated_bids"]
# A program may read the workbook's columns by their places, so a new one goes last.
BEFORE_TREATMENT = [name for name in PLAIN_FIELDS if name != "pnode"]
COLUMNS = {
    "resources": ["res_id", "sc_id", "use_limit", "co_located", *BEFORE_TREATMENT, *TREATED, "pnode"],
    "limits": [*Limit._fields[1:-1], "ticket"],
    "pending_limits": [*Limit._fields[1:-1], "ticket"],
    "implied_starts": ["res_id", "from", "to", "implied_starts"],
    "adders": ["res_id", "use_limit_type", "amount", "kind", "config_id", "proven"],
    "accs": ["acc_id", "poi", "balancing_area", "min_mw", "max_mw", "members", "pnode"],
    "acc_overrides": ["acc_id", "start", "end", "min_mw", "max_mw"],
    "outage_cards": ["card", "res_id", "nature", "start", "end", "mw"],
    "move_adders": ["res_id", "from", "to", "amount"],
}


def feed(user: User, day: date) -> dict[str, list[list[Any]]]:
    """A coordinator's has the resources that are theirs both on that day and now."""
    held = Assignment.objects.on(day).filter(user.scope(), resource__in=records.held_by(user))
    held = held.exclude(resource__in=records.retired_on(day))
    resources, scs = held.values("resource"), dict(held.values_list("resource__res_id", "sc"))
    profiles = records.profiles(resources, day)
    flagged = set(
        StatusTerm.objects.on(day).filter(resource__in=resources).values_list("resource__res_id", flat=True)
    )
    accs = list(Acc.objects.visible_to(user).on(day).prefetch_related("members", "overrides"))
    co_located = {name for acc in accs for name in acc.member_ids}
    start, stop = (local(first_hour(day + days * DAY)) for days in (0, 1))

    adders = published_on(day, resources)

    def limits(rows: Any) -> list[list[Any]]:
        own = rows.filter(resource__in=resources).order_by("resource__res_id", "pk")
        return list(map(list, read_rows(own, *records.LIMIT_COLUMNS[1:-1], "ticket_number")))

    return {
        "resources": [
            [res_id, scs[res_id], "NY"[res_id in flagged], res_id in co_located]
            + [getattr(profile, name) for name in BEFORE_TREATMENT]
            + [
                None if profile.ptid else one.answer
                for one in treatments(profile, res_id in flagged)
                if one.key in TREATED
            ]
            + [profile.pnode]
            for res_id, profile in profiles.items()
        ],
        "limits": limits(PlanRow.objects.in_force(day)),
        "pending_limits": limits(Authorisation.objects.pending(day)),
        "implied_starts": [
            [res_id, *move] for res_id, p in profiles.items() if p.configs for move in moves_of(p)
        ],
        "adders": [
            [res_id, one.use_limit_type, one.amount, one.kind, one.config_id, one.proven]
            for res_id, own in adders.items()
            for one in own.adders
        ],
        "accs": [
            [acc.acc_id, acc.poi, acc.balancing_area, acc.min_mw, acc.max_mw, acc.member_ids, acc.pnode]
            for acc in accs
        ],
        "acc_overrides": [
            [
                acc.acc_id,
                *(at.astimezone(PACIFIC).isoformat() for at in (one.start, one.end)),
                one.min_mw,
                one.max_mw,
            ]
            for acc in accs
            for one in acc.overrides.all()
            if max(start, one.start) < min(stop, one.end)
        ],
        "outage_cards": [_card_row(card) for card in cards_on(day, resources)],
        "move_adders": [[res_id, *move] for res_id, own in adders.items() for move in own.moves],
    }


def _card_row(card: OutageCard) -> list[Any]:
    start = card.start.astimezone(PACIFIC).isoformat()
    end = card.end.astimezone(PACIFIC).isoformat()
    return [card.pk, card.resource.res_id, card.nature, start, end, card.mw]


def as_json(user: User, day: date) -> dict[str, Any]:
    tables = {
        name: [
            {
                key: plain(v) if isinstance(v, Decimal) else v
                for key, v in zip(COLUMNS[name], row, strict=True)
            }
            for row in rows
        ]
        for name, rows in feed(user, day).items()
    }
    return {"trade_date": day, "notice": NOTICE, **tables}


def as_workbook(user: User, day: date) -> bytes:
    writer = Writer()
    writer.listing("About", ["trade_date", "notice"], [[day, NOTICE]], widths=[14, 100])
    for name, rows in feed(user, day).items():
        writer.listing(
            name, COLUMNS[name], ([", ".join(v) if isinstance(v, list) else v for v in row] for row in rows)
        )
    return writer.finish()
