"""The types of limit that the stored resources must have on later days, if nobody does anything more."""

IN_FORCE = {
    "2026-12-31": {
        "TWO_YEAR_ROW": ["RUNHOURS", "START"],
        "DROPPED": ["START"],
        "LAPSED": [],
    },
    "2027-01-01": {
        "PLAIN": [],
        "RENEWED": ["START"],
        "RENEWING": [],
        "TWO_TICKETS": ["RUNHOURS"],
        "TWO_TICKETS_RENEWED": ["RUNHOURS", "START"],
        "TWO_YEAR_ROW": ["RUNHOURS"],
    },
    "2027-07-01": {
        "TWO_TICKETS": [],
        "TWO_TICKETS_RENEWED": ["RUNHOURS", "START"],
    },
    "2028-01-01": {
        "RENEWED": [],
        "TEN_YEARS": ["START"],
        "TWO_TICKETS_RENEWED": ["RUNHOURS"],
    },
}
