"""The findings of a ULPDT."""

from ulr_portal.sheets.findings import error, warning

TEMPLATE = "Guidebook 2.3.2"
UPLOAD = "Guidebook 2.3"
VALUES = "Guidebook B.1"

UNKNOWN_TYPE = error("unknown-type", TEMPLATE, "Not a use limit type")
UNKNOWN_GRANULARITY = error("unknown-granularity", TEMPLATE, "Not a granularity")
START_NOT_MONTH_START = error("start-not-month-start", TEMPLATE, "Starts inside a month, and is not DAILY")
END_NOT_MONTH_END = error("end-not-month-end", TEMPLATE, "Ends inside a month, and is not DAILY")
END_BEFORE_START = error("end-before-start", TEMPLATE, "The end is before the start")
ENDED = error("ended", TEMPLATE, "Ended before today, and is not on file unchanged. A warning on a ticket")
BEYOND_NEXT_YEAR = error("beyond-next-year", VALUES, "Starts after next calendar year")
ANNUAL_SPAN = error("annual-span", VALUES, "ANNUALLY, and not a whole number of years")
LONG_SPAN = warning("long-span", "Guidebook 3.0", "Over twelve months: renewal is still due")
NOT_POSITIVE = error("not-positive", TEMPLATE, "The limitation is zero or less")
NOT_WHOLE = error("not-whole", TEMPLATE, "A fraction of a start")
BLANK_LIMITATION = warning(
    "blank-limitation", "Guidebook FAQ 7", "A dynamic value not yet known; the row waits"
)
NEVER_BINDS = warning(
    "never-binds", "Portal", "More run-hours than the period has, or energy than PMax makes in it"
)
MIN_ABOVE_MAX = error("min-above-max", TEMPLATE, "The minimum capacity is above the maximum")
OVERLAP = error(
    "overlap",
    "Portal",
    "Shares days with an earlier row of the same limitation. With an approved row, a warning",
)
GAP = warning("gap", "Portal", "Leaves days without a row between what is approved and this plan")
VALUE_KIND_DIFFERS = warning(
    "value-kind-differs",
    VALUES,
    "DOC_NAME says fixed or dynamic, and the ticket or another row says otherwise",
)
NO_TICKET_REFERENCE = error(
    "no-ticket-reference", TEMPLATE, "DOC_NAME cites no ticket. A warning on a ticket"
)
NEEDS_CONSULTATION = warning("needs-consultation", "Guidebook 2.2", "The type or granularity is OTHER")

UNKNOWN_RESOURCE = error("unknown-resource", TEMPLATE, "Not one of your resources")
WRONG_SC = error("wrong-sc", TEMPLATE, "Not the resource's SC on the start date, or not this upload's SC")
RETIRED = error("retired", "Portal", "The resource is retired on all the days that the row has left")
UNKNOWN_CONFIG = error("unknown-config", TEMPLATE, "Not a configuration of the resource")
DAILY_LONG_START = error("daily-long-start", "Guidebook 2.2", "DAILY, with a start-up time over 300 minutes")
STARTUP_UNKNOWN = warning("startup-unknown", "Guidebook 2.2", "DAILY, and the start-up time is not known")
CAPACITY_MISMATCH = warning(
    "capacity-mismatch", TEMPLATE, "A capacity differs from the registered PMin or PMax"
)

FLAG_NOT_EFFECTIVE = error(
    "flag-not-effective", UPLOAD, "USE_LIMIT is not Y today, or the limitation's term has ended"
)
TICKET_NOT_IN_COMMENT = error("ticket-not-in-comment", UPLOAD, "The batch comment lacks the ticket number")
NOT_REGISTERED = error(
    "not-registered", "Guidebook FAQ 7", "No approved row matches, or it names another document"
)
FIXED_VALUE_CHANGED = error("fixed-value-changed", VALUES, "A fixed value differs from the approved one")
JUSTIFICATION_REQUIRED = error(
    "justification-required", VALUES, "A dynamic value changes with no justification"
)
LARGE_CHANGE = warning("large-change", "Portal", "A dynamic value changes tenfold or more")
BEYOND_TERM = warning("beyond-term", "Guidebook FAQ 17", "The row starts after its limitation's term ends")
