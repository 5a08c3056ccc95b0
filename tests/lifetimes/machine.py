"""Drive the real services through up to four years, and hold them to the model."""

from collections import Counter
from dataclasses import replace
from datetime import date
from decimal import Decimal
from itertools import count, pairwise

from django.core.files.base import ContentFile
from django.db import transaction
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule

from masterfile.models import PlanRow, StatusTerm
from masterfile.records import standings
from masterfile.rules.grdt_workbook import grdt_workbook
from masterfile.rules.implied_starts import registered_starts, with_implied_starts
from masterfile.services import grdt
from masterfile.services.batches import submit_batch
from masterfile.services.resources import assign
from registrations import feed
from registrations.services import affidavits, details, drafts, renewals, starts, workflow
from tests.lifetimes.model import DAY, Decision, Row, Unit, years_on
from tests.world import D, World, row
from ulr_portal.accounts.models import User
from ulr_portal.business_days.models import calendar
from ulr_portal.jobs import queue
from ulr_portal.notices.models import Notice
from ulr_portal.refusals import RefusalError
from ulr_portal.sheets.writing import write_csv
from ulr_portal.trade_dates import add_months, today, us
from usage.records import gauges
from usage.services import uploads

FIRST_DAY = D("2026-03-02")
LAST_DAY = D("2030-03-01")
GRANULARITIES = {"START": "ANNUALLY", "RUNHOURS": "ANNUALLY", "ENERGY": "MONTHLY"}
UNITS = ("PEAKER", "MSG")

units = st.sampled_from(("PEAKER", "PEAKER", "MSG"))
names = st.sampled_from(list(GRANULARITIES))
days_ahead = st.sampled_from((0, 0, 3, 9, 40))
shapes = st.tuples(
    names,
    st.sampled_from((-6, -2, 0, 0, 1, 4)),  # The first row starts this many months from now.
    st.sampled_from((1, 1, 2, 3)),  # Years, or for a monthly limit half-years.
    st.booleans(),  # One row for the whole span, or one for each of those parts.
)


class Lifetimes(RuleBasedStateMachine):
    """A test sets `clock`, and reads from `seen` what the stories came to. Each run is rolled back."""

    clock = None
    seen = Counter()

    def __init__(self):
        super().__init__()
        self.transaction = transaction.atomic()
        self.transaction.__enter__()
        self.clock.move_to(f"{FIRST_DAY}T20:00Z")
        self.world = World(self.clock)
        self.units = {res_id: Unit() for res_id in UNITS}
        self.values = count(101)
        self.past = {}

    def teardown(self):
        transaction.set_rollback(True)
        self.transaction.__exit__(None, None, None)

    # What users do

    @initialize(shape=shapes)
    def begin(self, shape):
        self.register("PEAKER", [shape], 0, covers_next_year=False, is_whole_plan=False, per_turbine=False)

    @rule(
        res_id=units,
        limits=st.lists(shapes, min_size=1, max_size=2, unique_by=lambda shape: shape[0]),
        ahead=days_ahead,
        covers_next_year=st.booleans(),
        is_whole_plan=st.sampled_from((False, False, False, True)),
        per_turbine=st.booleans(),
    )
    def register(self, res_id, limits, ahead, covers_next_year, is_whole_plan, per_turbine):
        """A first registration, a limit added or replaced, or a re-registration."""
        effective = today() + ahead * DAY
        rows = {name: self.rows_of(name, *shape) for name, *shape in limits}
        if any(own[-1].end < effective for own in rows.values()):
            return None
        self.act_for(res_id)
        cells = [self.cells(res_id, name, one, one.approved) for name, own in rows.items() for one in own]
        said = {"covers_next_year": covers_next_year, "kind": "reregistration" if is_whole_plan else "new"}
        ticket = self.world.draft(*cells, auto_load=True, statements=said, dynamic=True)
        if ticket.plan.error_count:
            assert {f.code for f in ticket.plan.finding_list() if f.is_error} == {"beyond-next-year"}
            return workflow.act(ticket.created_by, ticket, "withdraw")
        if res_id == "MSG" and "START" in rows:
            answers = {ticket.limitations.get(use_limit_type="START").pk: (per_turbine, per_turbine)}
            starts.answer(ticket.created_by, ticket, "MSG", answers, {"C1": 1, "C2": 2, "C3": 3})
        self.world.approve(ticket, effective=effective, overrule_reason="As asked")
        self.units[res_id].register(ticket, rows, effective, covers_next_year, is_whole_plan)
        self.seen["re-registered" if is_whole_plan else "registered"] += 1
        return None

    @rule(res_id=units)
    def renew(self, res_id):
        unit = self.units[res_id]
        final_days = {name: unit.final_day(name) for name in GRANULARITIES if unit.final_day(name)}
        actor = self.act_for(res_id)
        try:
            ticket = renewals.open_renewal(actor, [res_id])
        except RefusalError:
            # A term that ends before this December 31 can always be renewed, as its next rows start by next year.
            assert not any(today() <= day < date(today().year, 12, 31) for day in final_days.values())
            return
        queue.drain()
        affidavits.sign(actor, ticket, "A signer")
        self.world.approve(ticket)
        rows = {}
        for limit in ticket.plan.limits():
            rows.setdefault(limit.use_limit_type, []).append(Row(limit.start, limit.end, limit.limitation))
        unbroken = [name for name in rows if self.has_no_gap(unit, name, final_days[name])]
        unit.renew(ticket, rows, today())
        for name in unbroken:
            assert self.has_no_gap(unit, name, years_on(final_days[name] + DAY, 1) - DAY), name
        self.seen["renewed with a year to compare" if unbroken else "renewed"] += 1

    @rule(res_id=units, choice=st.integers(0, 2), ahead=st.sampled_from((0, 0, 20, 70, 200)))
    def update(self, res_id, choice, ahead):
        unit = self.units[res_id]
        limited = [name for name in GRANULARITIES if unit.value(name, today() + ahead * DAY)]
        if not limited or not any(unit.in_term(name, today()) for name in GRANULARITIES):
            return
        name = limited[choice % len(limited)]
        decision, old = unit.row_in_force(name, today() + ahead * DAY)
        value = next(self.values)
        cells = self.cells(res_id, name, old, value, self.act_for(res_id))
        batch = self.world.send(decision.ticket, cells, justification="A forecast")
        assert batch.status == "applied", batch.findings
        first_day = D(batch.differences[0][2])
        assert today() <= first_day <= calendar().add(today(), 5)
        unit.update(name, (old.start, old.end), first_day, value)
        days = (first_day + n * DAY for n in range((old.end - first_day).days + 1))
        day = next((day for day in days if unit.value(name, day) == value), None)
        assert day, "An update that was applied is never in force"
        assert self.in_force(res_id, day).get(name) == value
        self.seen["updated"] += 1

    @rule(res_id=units, back=st.integers(0, 2), ahead=days_ahead)
    def revoke(self, res_id, back, ahead):
        # Imported here, so that the other rules also run against a release that cannot revoke.
        from registrations.rules.ruling import Revocation

        effective = today() + ahead * DAY
        standing = [
            decision
            for decision in self.units[res_id].counting(effective)
            if decision.ends or max(last for _, last in decision.terms.values()) >= effective
        ]
        if standing:
            back %= len(standing)
            ticket = standing[back].ticket
            workflow.act(
                self.world.reviewer, ticket, "revoke", note="A slip", revocation=Revocation(effective)
            )
            standing[back].revoked_from = effective
            self.world.go_to(today())
            self.seen["revoked"] += 1

    @rule(res_id=units, name=names, is_whole=st.booleans(), ahead=days_ahead)
    def end(self, res_id, name, is_whole, ahead):
        last_day = today() + ahead * DAY
        if not self.units[res_id].in_term(name, last_day):
            return
        actor = self.act_for(res_id)
        ticket = drafts.open_ticket(actor, kind="ending", title="An end")
        answers = {"res_id": res_id, "ends": "STATUS", "last_day": str(last_day), "reason": "Amended"}
        if not is_whole:
            answers |= {"ends": "LIMITATION", "use_limit_type": name, "granularity": GRANULARITIES[name]}
        details.answer(actor, ticket, answers)
        self.world.approve(ticket)
        ends = tuple(GRANULARITIES) if is_whole else (name,)
        self.units[res_id].decisions.append(Decision(ticket, ends=ends, first_day=last_day + DAY))
        self.seen["ended"] += 1

    @rule(res_id=units)
    def move(self, res_id):
        world = self.world
        is_with_a = world.resource(res_id).sc_on(today()) == "SC_A"
        assign(
            world.administrator, world.resource(res_id), world.other_sc if is_with_a else world.sc, today()
        )

    @rule(zeroes_starts=st.booleans(), minutes=st.sampled_from((30, 90)))
    def send_grdt(self, zeroes_starts, minutes):
        actor = self.act_for("MSG")
        standing = standings(actor.sc_ids, today())["MSG"]
        profile = replace(standing.profile, min_up_minutes=minutes)
        is_limited = self.units["MSG"].in_term("START", today())
        contradicts = zeroes_starts and is_limited and registered_starts(profile)
        if contradicts:
            profile = with_implied_starts(dict.fromkeys(("C1", "C2", "C3"), 0), profile)
        batch = submit_batch(
            actor, ContentFile(grdt_workbook([replace(standing, profile=profile)]), "a.xlsx")
        )
        queue.drain()
        batch.refresh_from_db()
        assert (batch.status == "rejected") is bool(contradicts), batch.findings
        if batch.status == "in_review":
            grdt.review(self.world.reviewer, batch, accept=True, effective=today(), reason="Urgent")

    @rule(res_id=units)
    def upload_use(self, res_id):
        """This morning's run."""
        config_id = "C3" if res_id == "MSG" else ""
        hours = [[res_id, f"{today()} 0{hour}:00", 10 * (hour == 5), config_id] for hour in (4, 5, 6)]
        content = write_csv([["RES_ID", "INTERVAL_START", "MWH", "CONFIG_ID"], *hours])
        upload = uploads.submit(self.act_for(res_id), [ContentFile(content, "use.csv")])
        queue.drain()
        upload.refresh_from_db()
        assert upload.error_count == 0, upload.findings

    @precondition(lambda self: today() < LAST_DAY)
    @rule(hops=st.lists(st.sampled_from((1, 4, 12, 30, 45, 45, 60)), min_size=1, max_size=4))
    def let_time_pass(self, hops):
        for days in hops:
            before = today()
            self.past[before] = self.said_of(before)
            self.world.go_to(min(before + days * DAY, LAST_DAY))
            for day in self.turning_days(before, today()):
                self.agrees_on(day)
            self.nothing_lapses_unannounced()
        self.seen[f"reached {today().year}"] += 1

    @precondition(lambda self: today() < LAST_DAY)
    @rule(res_id=units, days_before=st.sampled_from((75, 20, 2, 0, -10)), times=st.sampled_from((1, 2)))
    def wait_and_renew(self, res_id, days_before, times):
        """Most stories would never reach a second year by chance."""
        for _ in range(times):
            final_days = filter(None, map(self.units[res_id].final_day, GRANULARITIES))
            final_day = min((day for day in final_days if day >= today()), default=today())
            while today() < min(final_day - days_before * DAY, LAST_DAY):
                self.let_time_pass([min(60, (final_day - today()).days - days_before)])
            self.renew(res_id)

    # What must hold

    @invariant()
    def today_agrees_with_the_model(self):
        self.agrees_on(today())

    @invariant()
    def the_past_never_changes(self):
        days = sorted(day for day in self.past if day < today())
        for day in {*days[-2:], *days[::6]}:
            assert self.said_of(day) == self.past[day], day

    def agrees_on(self, day):
        """So nothing is in force without an approval in term, and all that has one is."""
        for res_id, unit in self.units.items():
            expected = {name: unit.value(name, day) for name in GRANULARITIES if unit.value(name, day)}
            assert self.in_force(res_id, day) == expected, (res_id, day)
            flag = StatusTerm.objects.on(day).filter(resource__res_id=res_id).exists()
            assert flag is any(unit.in_term(name, day) for name in GRANULARITIES), (res_id, day)

    def nothing_lapses_unannounced(self):
        subjects = set(Notice.objects.exclude(user=self.world.reviewer).values_list("subject", flat=True))
        for res_id, unit in self.units.items():
            own = [subject for subject in subjects if res_id in subject or " more" in subject]
            for name in GRANULARITIES:
                last_day = unit.final_day(name)
                if not last_day or not unit.in_term(name, last_day) or unit.in_term(name, last_day + DAY):
                    continue
                if last_day < today():
                    assert any(f"lapsed after {us(last_day)}" in subject for subject in own), (res_id, name)
                    self.seen["lapsed"] += 1
                elif last_day <= today() + 90 * DAY:
                    assert any(f"ends on {us(last_day)}" in subject for subject in own), (res_id, name)

    # Helpers

    def act_for(self, res_id):
        """Makes the resource's present coordinator the one that the world's shorthand acts as."""
        sc_id = self.world.resource(res_id).sc_on(today())
        self.world.coordinator = User.objects.get(scs=sc_id)
        return self.world.coordinator

    def rows_of(self, name, months_on, parts, is_one_row):
        months = 6 if GRANULARITIES[name] == "MONTHLY" else 12
        edges = [add_months(today(), months_on + n * months) for n in range(parts + 1)]
        if is_one_row:
            edges = [edges[0], edges[-1]]
        return [Row(start, after - DAY, next(self.values)) for start, after in pairwise(edges)]

    def cells(self, res_id, name, planned, value, actor=None):
        (sc_id,) = (actor or self.world.coordinator).sc_ids
        kind = {"use_limit_type": name, "granularity": GRANULARITIES[name]}
        return row(res_id, Decimal(value), sc_id=sc_id, start=planned.start, end=planned.end, **kind)

    def in_force(self, res_id, day):
        rows = PlanRow.objects.in_force(day).filter(resource__res_id=res_id)
        found = list(rows.values_list("use_limit_type", "limitation"))
        assert len(found) == len(dict(found)), f"Two values at once on {day}"
        return dict(found)

    def said_of(self, day):
        keys = [self.world.resource(res_id).pk for res_id in UNITS]
        use = sorted((str(gauge.limit.key), gauge.used, gauge.allowed) for gauge in gauges(keys, day))
        return feed.as_json(self.world.reviewer, day), use

    def turning_days(self, after, until):
        """The last day, and those on which the model's answer or a stored record changes, with the day before."""
        stored = [*PlanRow.objects.values_list("first_day", "last_day", "start", "end")]
        stored += StatusTerm.objects.values_list("first_day", "last_day")
        edges = {day for days in stored for day in days}
        found = {until}
        for n in range(1, (until - after).days + 1):
            day = after + n * DAY
            if day in edges or day - DAY in edges or self.expected(day) != self.expected(day - DAY):
                found |= {day - DAY, day}
        return sorted(found)

    def expected(self, day):
        pairs = ((unit, name) for unit in self.units.values() for name in GRANULARITIES)
        return [(unit.value(name, day), unit.in_term(name, day)) for unit, name in pairs]

    def has_no_gap(self, unit, name, last_day):
        """Whether the limitation, renewed in time, has a row on each day of the year up to `last_day`."""
        if last_day < today():
            return False
        first_day = years_on(last_day + DAY, -1)
        # A row counts from its start: the days before its approval are repeated too.
        live = [one for one in unit.decisions if one.revoked_from == date.max and name in one.terms]
        days = [first_day + n * DAY for n in range((last_day - first_day).days + 1)]
        newest = live[-1].rows[name]
        planned = all(any(one.start <= day <= one.end for one in newest) for day in days)
        return planned and all(
            unit.value(name, day) for day in days if day >= max(today(), live[-1].terms[name][0])
        )
