"""The findings of hourly data, prices and outage cards."""

from ulr_portal.sheets.findings import error, warning

PORTAL, CARDS = "Portal", "Guidebook FAQ 1"

NOT_HOURLY = error("not-hourly", PORTAL, "A time that is not the start of an hour")
CONFLICTING_HOUR = error(
    "conflicting-hour", PORTAL, "The same hour, day or month is given twice, with different values"
)
FUTURE = error("in-the-future", PORTAL, "Operation that has not happened yet")
OUT_OF_RANGE = error("out-of-range", PORTAL, "A figure that cannot be, such as an OP_TIME above 1")
GAP = warning("gap", PORTAL, "Hours are missing. For prices it is an error")
RUNNING_ONLY = warning(
    "running-hours-only", PORTAL, "A file lists only running hours. It asks whether the others were off"
)
RUNNING_KEPT = warning(
    "running-hours-kept", PORTAL, "Unlisted hours are said to be off, but were sent as running before"
)
FIRST_RUN = warning(
    "first-run-no-start", PORTAL, "Unlisted hours are said to be off, but the first run begins at midnight"
)
UNMAPPED_UNIT = warning(
    "unmapped-unit", PORTAL, "A CEMS unit with no resource is passed over. An error if none has one"
)
CONFIG_MISSING = warning("config-missing", PORTAL, "An MSG runs with no configuration named")
ABOVE_PMAX = warning("above-pmax", PORTAL, "An hour's energy is well above the registered PMax")
PLANT_UNKNOWN = warning(
    "plant-total-unknown", PORTAL, "A configuration's balance leaves the whole plant's use unknown"
)
BALANCE_DIFFERS = warning(
    "balance-differs", PORTAL, "A balance disagrees with the hours, which count instead"
)
WHICH_NODE = error(
    "which-node", PORTAL, "The prices are for several nodes or gas regions, or not for the one named"
)
MIXED_TABLES = error("mixed-tables", PORTAL, "One upload holds different kinds of data")
BAD_CASE = error("bad-case", PORTAL, "A value in CASE.json is missing, unknown or out of range")
BELOW_USE = warning("below-use", "Guidebook B.1", "A dynamic update is below what is already used")

NO_STATUS = error("no-status", CARDS, "The resource lacks use-limited status on a day of the card")
NO_MATCHING_LIMIT = error("no-matching-limit", CARDS, "No limit in force has the card's granularity")
NOT_REACHED = warning("limit-not-reached", CARDS, "The recorded use has not reached the limit")
OUTLASTS_DAY = warning(
    "outlasts-day", "Guidebook B.4", "A short-term card runs past the day on which it starts"
)
OUTLASTS = warning("outlasts-period", CARDS, "The card runs past the end of the limit's period")
