"""What the manual says is in force, worked out for one day at a time. It uses nothing of the portal."""

from dataclasses import dataclass, field
from datetime import date, timedelta

DAY = timedelta(days=1)


def years_on(day, years):
    return date(day.year + years, day.month, 1) + (day.day - 1) * DAY


@dataclass
class Row:
    start: date
    end: date
    approved: int
    updates: list = field(default_factory=list)
    """Each as (first day, value), oldest first."""

    def value(self, day):
        values = [value for first_day, value in self.updates if first_day <= day]
        return values[-1] if values else self.approved


@dataclass
class Decision:
    """An approval has `terms` and `rows` by limitation. An ending has `ends` from `first_day`."""

    ticket: object
    terms: dict = field(default_factory=dict)
    rows: dict = field(default_factory=dict)
    is_whole_plan: bool = False
    ends: tuple = ()
    first_day: date = date.max
    revoked_from: date = date.max

    def plan_start(self, name):
        effective = self.terms[name][0]
        return max(effective, min(row.start for row in self.rows[name] if row.end >= effective))

    def drops(self, name):
        """The day from which it takes a limitation away."""
        if name in self.ends:
            return self.first_day
        if self.is_whole_plan and name not in self.terms:
            return min(map(self.plan_start, self.terms))
        return date.max

    def cuts(self, name, day):
        """Whether earlier terms of the limitation no longer count on the day."""
        is_past_its_term = self.is_whole_plan and name in self.terms and day > self.terms[name][1]
        return day >= self.drops(name) or is_past_its_term


@dataclass
class Unit:
    decisions: list = field(default_factory=list)

    def counting(self, day):
        """Newest first."""
        return [decision for decision in reversed(self.decisions) if day < decision.revoked_from]

    def in_term(self, name, day):
        for decision in self.counting(day):
            first, last = decision.terms.get(name, (date.max, date.min))
            if first <= day <= last:
                return True
            if decision.cuts(name, day):
                return False
        return False

    def row_in_force(self, name, day):
        """The newest approved row that covers the day, with its decision, if that is in term."""
        for decision in self.counting(day):
            if decision.cuts(name, day):
                return None
            if name not in decision.terms or day < decision.terms[name][0]:
                continue
            for row in decision.rows[name]:
                if row.start <= day <= row.end:
                    return (decision, row) if day <= decision.terms[name][1] else None
            if decision.is_whole_plan and day >= decision.plan_start(name):
                return None
        return None

    def value(self, name, day):
        found = self.row_in_force(name, day)
        return found and found[1].value(day)

    def final_day(self, name):
        """The last day of the term that a renewal would follow, or None."""
        ends = []
        for decision in reversed(self.decisions):
            if decision.revoked_from != date.max:
                continue
            if decision.drops(name) != date.max:
                break
            if name in decision.terms:
                ends.append(decision.terms[name][1])
                if decision.is_whole_plan:
                    break
        return max(ends, default=None)

    def register(self, ticket, rows, effective, covers_next_year, is_whole_plan):
        terms = {}
        for name, own in rows.items():
            running = [row for row in own if row.end >= effective]
            start = min(row.start for row in running)
            years = 1
            while years_on(start, years) <= effective:
                years += 1
            last = years_on(start, years + covers_next_year) - DAY
            last = max(last, self.final_day(name) or last)
            terms[name] = (effective, min(last, max(row.end for row in running)))
        self.decisions.append(Decision(ticket, terms, rows, is_whole_plan))

    def renew(self, ticket, rows, today):
        terms = {}
        for name in rows:
            follows = self.final_day(name) + DAY
            terms[name] = (max(follows, today), years_on(follows, 1) - DAY)
        self.decisions.append(Decision(ticket, terms, rows))

    def update(self, name, dates, first_day, value):
        for decision in self.decisions:
            for row in decision.rows.get(name, ()):
                if (row.start, row.end) == dates and self.may_hold(decision, name, row, first_day):
                    row.updates.append((first_day, value))

    def may_hold(self, decision, name, row, since):
        days = (since + n * DAY for n in range((row.end - since).days + 1))
        return any(self.row_in_force(name, day) == (decision, row) for day in days)
