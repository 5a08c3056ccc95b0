"""Give each limitation of each stored approval a term of its own.

A stored term was the whole resource's. No day before the upgrade may read differently afterward, so a
row that had outlived its own ticket's term under another's keeps those days, and gets a month to be renewed.
"""

from collections import defaultdict
from datetime import date
from typing import Any

from django.db import migrations

from ulr_portal.trade_dates import DAY, add_years, month_end, today

KEY = ("config_id", "use_limit_type", "granularity")


def key_of(record: Any) -> tuple[str, ...]:
    return tuple(getattr(record, name) for name in KEY)


def by_ticket_and_limitation(records: Any) -> Any:
    found: Any = defaultdict(lambda: defaultdict(list))
    for record in records:
        found[record.ticket_number][key_of(record)].append(record)
    return found


class Upgrade:
    def __init__(self, apps: Any) -> None:
        self.model = lambda name: apps.get_model("masterfile", name)
        self.decisions = apps.get_model("registrations", "Decision").objects
        self.limitations = apps.get_model("registrations", "Limitation").objects
        self.tickets = apps.get_model("registrations", "Ticket")
        self.kinds = dict(self.tickets.objects.values_list("number", "kind"))
        self.ticket_keys = dict(self.tickets.objects.values_list("number", "pk"))
        granted = self.decisions.exclude(term_end=None).values_list("ticket__number", "subject", "term_end")
        self.granted = {(number, res_id): last_day for number, res_id, last_day in granted}
        turbines = apps.get_model("registrations", "Turbines").objects
        self.counted_starts = set(turbines.values_list("ticket__number", "resource"))
        self.links: set[tuple[int, int]] = set()

    def run(self) -> None:
        flagged = self.model("StatusTerm").objects.values("resource")
        for resource in self.model("Resource").objects.filter(pk__in=flagged):
            self.split(resource)
        link = self.tickets.renews.through
        link.objects.bulk_create(
            link(from_ticket_id=new, to_ticket_id=old) for new, old in sorted(self.links)
        )

    def split(self, resource: Any) -> None:
        approved = by_ticket_and_limitation(self.model("Authorisation").objects.filter(resource=resource))
        flags = list(self.model("StatusTerm").objects.filter(resource=resource).order_by("pk"))
        terms: list[Any] = []
        for flag in flags:
            rows = approved[flag.ticket_number]
            new = self.terms_of(resource, flag, rows, terms)
            if self.kinds.get(flag.ticket_number) == "reregistration":
                self.replace(terms, new, rows, flag)
            terms += new
        self.keep_days_in_force(resource, terms, flags)
        self.mark_runs(terms)
        self.model("LimitTerm").objects.bulk_create(terms)
        self.link_renewals(resource, terms)

    def terms_of(self, resource: Any, flag: Any, rows: Any, earlier: list[Any]) -> list[Any]:
        kind = self.kinds.get(flag.ticket_number)
        change = self.model("StatusChange").objects.create(
            resource=resource,
            kind="replacement" if kind == "reregistration" else "grant",
            ticket_number=flag.ticket_number,
            first_day=flag.first_day,
            **self.implied_starts(flag),
        )
        granted = self.granted.get((flag.ticket_number, resource.res_id), flag.last_day)
        terms = []
        for key, own in rows.items():
            plan_end = max(row.end for row in own)
            if plan_end < flag.first_day:
                continue
            term = self.model("LimitTerm")(
                change=change,
                resource=resource,
                sc_id=flag.sc_id,
                ticket_number=flag.ticket_number,
                first_day=flag.first_day,
                granted_until=granted if kind == "renewal" else min(granted, plan_end),
                **dict(zip(KEY, key, strict=True)),
            )
            if kind == "renewal":
                self.follow_own_term(resource, term, own, earlier)
            term.last_day = term.granted_until
            # Not stored: the first day that its rows can bridge, for finding the limitation's unbroken terms.
            plan_start = min(row.start for row in own if row.end >= flag.first_day)
            term.covers_from = term.first_day if kind == "renewal" else max(term.first_day, plan_start)
            terms.append(term)
        return terms

    def follow_own_term(self, resource: Any, term: Any, rows: list[Any], earlier: list[Any]) -> None:
        """A renewal began after the resource's last term, which left a gap for a limitation that ended sooner."""
        ends = [old.last_day for old in earlier if key_of(old) == key_of(term)]
        if not ends or max(ends) == max(old.last_day for old in earlier):
            return
        follows = max(ends) + DAY
        plan_end = max(row.end for row in rows)
        term.granted_until = min(term.granted_until, max(plan_end, add_years(follows, 1) - DAY))
        first_day = max(follows, today())
        if first_day < term.first_day and any(row.start <= first_day <= row.end for row in rows):
            term.first_day = first_day
            self.model("Authorisation").objects.filter(pk__in=[row.pk for row in rows]).update(
                first_day=first_day
            )
            decision = self.decisions.filter(ticket__number=term.ticket_number, subject=resource.res_id)
            decision.filter(follow_up_on__gt=first_day).update(follow_up_on=first_day)

    def replace(self, earlier: list[Any], new: list[Any], rows: Any, flag: Any) -> None:
        ends = {key_of(term): term.last_day for term in new}
        plan_start = max(flag.first_day, min(row.start for own in rows.values() for row in own))
        for term in earlier:
            last_day = ends.get(key_of(term), plan_start - DAY)
            if key_of(term) not in ends or last_day < term.last_day:
                term.closed = "replaced"
                term.last_day = min(term.last_day, last_day)

    def keep_days_in_force(self, resource: Any, terms: list[Any], flags: list[Any]) -> None:
        filed = by_ticket_and_limitation(self.model("PlanRow").objects.filter(resource=resource))
        run_ends = {flag.ticket_number: flag.run_end for flag in flags}
        time_to_renew = month_end(today() + 30 * DAY)
        for term in terms:
            in_force_until = date.min
            for row in filed[term.ticket_number][key_of(term)]:
                last_day = min(row.end, row.last_day, run_ends[term.ticket_number], time_to_renew)
                if max(row.start, row.first_day) <= last_day:
                    in_force_until = max(in_force_until, last_day)
            if term.last_day < min(today(), in_force_until):
                term.last_day = in_force_until
                term.granted_until = max(term.granted_until, in_force_until)

    def mark_runs(self, terms: list[Any]) -> None:
        by_limitation = defaultdict(list)
        for term in terms:
            term.run_end = term.last_day
            if term.first_day <= term.last_day:
                by_limitation[key_of(term)].append(term)
        last_days = set()
        for own in by_limitation.values():
            for term in own:
                for other in sorted(own, key=lambda other: other.covers_from):
                    if other.covers_from - DAY <= term.run_end:
                        term.run_end = max(term.run_end, other.last_day)
            lapsing = [term for term in own if not term.closed]
            if lapsing:
                final = max(reversed(lapsing), key=lambda term: term.last_day)
                final.renewable = True
                final.leads = final.last_day not in last_days
                last_days.add(final.last_day)

    def implied_starts(self, flag: Any) -> dict[str, Any]:
        if (flag.ticket_number, flag.resource_id) not in self.counted_starts:
            return {}
        configurations = self.model("Configuration").objects.filter(
            version__resource=flag.resource_id,
            version__first_day__lte=flag.first_day,
            version__last_day__gte=flag.first_day,
        )
        counts = dict(configurations.values_list("config_id", "implied_starts"))
        return {"implied_starts": counts, "implied_starts_from": flag.first_day}

    def link_renewals(self, resource: Any, terms: list[Any]) -> None:
        """Each renewal rests on the approvals before it, back to a registration."""
        renewing = self.limitations.filter(resource=resource, ticket__kind="renewal").select_related("ticket")
        for limitation in renewing:
            numbers = [term.ticket_number for term in terms if key_of(term) == key_of(limitation)]
            if limitation.ticket.number in numbers:
                numbers = numbers[: numbers.index(limitation.ticket.number)]
            elif limitation.ticket.closed_at:
                continue
            for number in reversed(numbers):
                if number in self.ticket_keys:
                    self.links.add((limitation.ticket_id, self.ticket_keys[number]))
                if self.kinds.get(number) != "renewal":
                    break


def split_terms(apps: Any, schema_editor: Any) -> None:
    Upgrade(apps).run()


class Migration(migrations.Migration):
    dependencies = [
        ("masterfile", "0003_terms_for_each_limitation"),
        ("registrations", "0002_terms_for_each_limitation"),
    ]

    operations = [migrations.RunPython(split_terms)]
