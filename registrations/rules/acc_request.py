"""What an ACC ticket asks, and the terms that its answers make."""

import hashlib
import re
from collections.abc import Mapping
from typing import Any

from masterfile.rules.co_location import Terms
from ulr_portal.sheets.columns import Column, Kind
from ulr_portal.trade_dates import FOREVER

# fmt: off
QUESTIONS = (
    Column("ACC_ID", "acc_id", "ACC ID", Kind.ID, "A name of its own.", required=True),
    Column("POI", "poi", "Point of interconnection", Kind.TEXT, "Substation and voltage.", required=True,
           max_length=200),
    # The task list asks for it. It is not `required`, since a stored ticket without one still has terms.
    Column("PNODE", "pnode", "Pricing node (pnode)", Kind.ID, "Every member must deliver at this node."),
    Column("BAA_ID", "balancing_area", "Balancing area", Kind.ID, "Such as CISO.", required=True),
    Column("MAX_MW", "max_mw", "Maximum (MW)", Kind.NUMBER, "Injection is positive.", required=True),
    Column("MIN_MW", "min_mw", "Minimum (MW)", Kind.NUMBER, "Withdrawal is negative.", required=True),
    Column("FIRST_DAY", "first_day", "First day", Kind.DATE, "MM/DD/YYYY", required=True),
    Column("LAST_DAY", "last_day", "Last day", Kind.DATE, "Blank for no end."),
    Column("MEMBERS", "members", "Resource IDs", Kind.ID,
           "With commas between. Another SC is asked to confirm its own as soon as you save.",
           required=True, max_length=500),
    Column("REPLACES", "replaces", "The ACC that it replaces", Kind.ID, "If any. That one ends the day before."),
)
# fmt: on


def terms_from(answers: Mapping[str, Any]) -> Terms | None:
    """None until every needed answer is given."""
    if any(answers[question.field] is None for question in QUESTIONS if question.required):
        return None
    members = tuple(sorted({name.strip() for name in re.split("[,;]", answers["members"])} - {""}))
    return Terms(
        **{
            **answers,
            "members": members,
            "last_day": answers["last_day"] or FOREVER,
            "replaces": answers["replaces"] or "",
            "pnode": answers.get("pnode") or "",
        }
    )


def fingerprint(terms: Terms) -> str:
    """A confirmation holds for these terms alone."""
    values = dict(vars(terms))
    if not terms.pnode:
        # Stored confirmations of terms without a pnode were made without this value, and must still match.
        del values["pnode"]
    return hashlib.sha256(repr([str(value) for value in values.values()]).encode()).hexdigest()[:16]
