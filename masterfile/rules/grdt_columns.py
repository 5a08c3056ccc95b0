"""The Generator Resource Data Template: its tabs and columns, and its findings."""

from masterfile.rules.resources import LABELS, ResourceKind
from ulr_portal.sheets.columns import Column, Kind, Layout
from ulr_portal.sheets.findings import error, warning

IMPLIED = "Guidebook 4.1"

IGNORED_TAB = warning("ignored-tab", "Portal", "A tab that the portal does not read")
BAD_CHOICE = error("bad-choice", "Portal", "Not one of the column's values")
BAD_VALUE = error("bad-value", "Portal", "Negative, too large, or a fraction where a whole number is needed")
DUPLICATE_ROW = error("duplicate-row", "Portal", "The same thing is listed twice")
NOT_MSG = error("not-msg", IMPLIED, "A configuration of a resource whose MSG_YN is N")
TOO_MANY_CONFIGS = error("too-many-configs", "Tariff 31.3", "An eleventh configuration")
BAD_TRANSITION = error("bad-transition", "Portal", "A transition from a configuration to itself")
STARTS_MISSING = error(
    "implied-starts-missing", IMPLIED, "Blank, although a START limit or another configuration needs it"
)
STARTS_NOT_NEEDED = error(
    "implied-starts-not-needed", IMPLIED, "Given, and the resource has only other limit types"
)
STARTS_ABOVE_ONE = error(
    "implied-starts-above-one", IMPLIED, "Above 1, with no use-limited status and START limit"
)
ISO_ONLY = error("iso-only", "Guidebook 4.2", "A changed use-limit flag, SC ID or transition implied start")
NOT_IMPORTED = warning(
    "not-imported", "Portal", "An import leaves the flag to tickets, and takes the SC from its caller"
)


def flag(name: str, field: str, label: str, *aliases: str) -> Column:
    spellings = {"YES": "Y", "TRUE": "Y", "NO": "N", "FALSE": "N"}
    return Column(
        name,
        field,
        label,
        Kind.CHOICE,
        f"{label}: Y or N.",
        aliases=aliases,
        choices=("Y", "N"),
        synonyms=spellings,
        unknown=BAD_CHOICE,
    )


def number(name: str, field: str, label: str, *aliases: str) -> Column:
    return Column(name, field, label, Kind.NUMBER, aliases=aliases)


RES_ID = Column("RES_ID", "res_id", "Resource ID", Kind.ID, "Enter the resource's ID.", required=True)
PMIN, PMAX = number("MIN_GEN", "pmin", "PMin (MW)"), number("MAX_GEN", "pmax", "PMax (MW)")
TYPES = tuple(kind.value.upper() for kind in ResourceKind if kind is not ResourceKind.MSG)

# fmt: off
RESOURCE = Layout("RESOURCE", (
    RES_ID,
    Column("SC_ID", "sc_id", "SC ID", Kind.ID, "Set by the ISO alone."),
    Column("RES_NAME", "name", "Resource Name", Kind.TEXT, max_length=200),
    Column("FUEL_TYPE", "fuel", "Fuel Type", Kind.ID, "A word or a code, such as GAS, WATR, SOLR or GEOT."),
    PMIN,
    PMAX,
    number("MIN_ON", "min_up_minutes", "Minimum Up Time (minutes)"),
    number("MIN_OFF", "min_down_minutes", "Minimum Down Time (minutes)"),
    number("MAX_STRT", "max_daily_starts", "Daily Starts"),
    flag("MSG_YN", "is_msg", "Multi-Stage Generator"),
    flag("USE_LIMIT", "use_limit", "Use-Limited (set by the ISO alone)", "USE_LIMIT_FF"),
    Column("RESOURCE_KIND", "kind", "Kind of Resource", Kind.CHOICE, choices=TYPES, unknown=BAD_CHOICE),
    flag("STORAGE_YN", "has_storage", "Stores Water or Fuel"),
    flag("RMR_COND2_YN", "rmr_condition_2", "Condition 2 RMR Unit"),
    flag("MUST_TAKE_YN", "must_take", "Regulatory Must-Take"),
    flag("LMP_OPTION_YN", "lmp_option", "LMP Option for Default Energy Bids"),
    flag("RA_YN", "is_ra", LABELS["is_ra"]),
    number("NQC", "nqc", LABELS["nqc"]),
    number("RAMP_RATE", "ramp_rate", LABELS["ramp_rate"]),
    number("STORAGE_MWH", "storage_mwh", LABELS["storage_mwh"]),
    number("TESTED_MW", "tested_mw", LABELS["tested_mw"]),
    flag("CHP_YN", "is_chp", LABELS["is_chp"]),
    flag("REM_YN", "regulation_only", LABELS["regulation_only"]),
    flag("DISPATCHABLE_YN", "dispatchable", LABELS["dispatchable"]),
    flag("ELS_YN", "extremely_long_start", LABELS["extremely_long_start"]),
    Column("BAA_ID", "balancing_area", LABELS["balancing_area"], Kind.ID),
    flag("AS_CERT", "as_certified", LABELS["as_certified"]),
    flag("VIRTUAL_BIDDING_YN", "virtual_bidding", LABELS["virtual_bidding"]),
    flag("PSEUDO_TIE_YN", "pseudo_tie", LABELS["pseudo_tie"]),
    flag("PUMPED_STORAGE_YN", "pumped_storage", LABELS["pumped_storage"]),
    flag("MSS_YN", "metered_subsystem", LABELS["metered_subsystem"]),
    flag("NGR_FF", "is_ngr", LABELS["is_ngr"]),
    Column("VER_NGR_FF", "ver_ngr", LABELS["ver_ngr"], Kind.CHOICE, "Q or Y, or blank.",
           choices=("Q", "Y"), unknown=BAD_CHOICE),
    Column("FORECAST_SELECTION_FF", "forecast", LABELS["forecast"], Kind.CHOICE, "ISO or SC, or blank.",
           choices=("ISO", "SC"), unknown=BAD_CHOICE),
    Column("PTID", "ptid", LABELS["ptid"], Kind.ID),
    Column("POD_PNODE", "pnode", LABELS["pnode"], Kind.ID),
))
STARTUP = Layout("STARTUP", (
    RES_ID,
    Column("CONFIG_ID", "config_id", "Configuration ID", Kind.ID, "Blank for the whole plant."),
    number("SEGMENT_NUMBER", "segment", "Segment Number"),
    Column("STRT_STARTUP_TIME", "minutes", "Start-Up Time", Kind.NUMBER, "Enter the minutes.", required=True),
    number("STRT_STARTUP_COST", "cost", "Start-Up Cost ($)"),
))
MSG_CONFIG = Layout("MSG_CONFIG", (
    RES_ID,
    Column("CONFIG_ID", "config_id", "Configuration ID", Kind.ID, "Enter the configuration's ID.", required=True),
    Column("IMPLIED_STRTS", "implied_starts", "Implied Starts", Kind.NUMBER, needed=True, aliases=("IMPLIED_STRT",),
           help="The starts used in going from offline straight to this configuration."),
    PMIN,
    PMAX,
))
TRANSITION = Layout("TRANSITION", (
    RES_ID,
    Column("FROM_CONFIG", "source", "From Configuration", Kind.ID, "Enter a configuration's ID.", required=True),
    Column("TO_CONFIG", "target", "To Configuration", Kind.ID, "Enter a configuration's ID.", required=True),
    Column("IMPLIED_STRTS", "implied_starts", "Implied Starts", Kind.NUMBER, "Derived by the ISO alone.",
           aliases=("IMPLIED_STRT",)),
))
# fmt: on

TABS = (RESOURCE, STARTUP, MSG_CONFIG, TRANSITION)
WHOLE = {"min_up_minutes", "min_down_minutes", "max_daily_starts", "segment", "implied_starts"}
MAY_BE_NEGATIVE = {"pmin"}
"""Storage charges below zero."""
