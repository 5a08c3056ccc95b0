"""Two made-up companies, their users, and resources that are named for their stories."""

from dataclasses import replace
from decimal import Decimal

from masterfile.rules.co_location import BARRING_FLAGS
from masterfile.rules.resources import Config, Profile, ResourceKind, Startup
from masterfile.services.resources import add_resources
from ulr_portal.accounts.models import SC, Company, Role, User

PEAKERS = (
    "PLAIN",
    "TWO_TICKETS",
    "TWO_TICKETS_RENEWED",
    "TWO_YEAR_ROW",
    "RENEWED",
    "RENEWING",
    "DROPPED",
    "LAPSED",
    "TEN_YEARS",
    "MOVED",
    "REJECTED",
    "QUEUED",
)


def unit(res_id, **differences):
    peaker = Profile(
        res_id,
        f"{res_id} (made up)",
        fuel="GAS",
        pmin=Decimal(20),
        pmax=Decimal(50),
        min_up_minutes=60,
        min_down_minutes=60,
        max_daily_starts=2,
        rmr_condition_2=False,
        must_take=False,
        lmp_option=False,
        is_ra=False,
        nqc=Decimal(48),
        ramp_rate=Decimal(5),
        dispatchable=True,
        extremely_long_start=False,
        balancing_area="CISO",
        startups=(Startup(Decimal(10), cost=Decimal(2000)),),
        **dict.fromkeys(BARRING_FLAGS, False),
    )
    return replace(peaker, **differences)


def first_fleet():
    configs = (Config("1X1", Decimal(20), Decimal(90)), Config("2X1", Decimal(100), Decimal(180)))
    startups = (Startup(Decimal(120), "1X1"), Startup(Decimal(150), "2X1"))
    return [
        *map(unit, PEAKERS),
        unit("HYDRO", fuel="WATER", has_storage=True, storage_mwh=Decimal(600), is_ra=True),
        unit("MSG", kind=ResourceKind.MSG, pmax=Decimal(180), configs=configs, startups=startups),
        unit("SOLAR", fuel="SOLAR", pmin=Decimal(0), dispatchable=False),
        unit("BATTERY", kind=ResourceKind.LESR, fuel="LESR", pmin=Decimal(-50)),
        unit("NYISO_CLR", pmax=Decimal(62), ptid="900001", balancing_area="NYIS"),
    ]


def add_user(username, role, company=None):
    return User.objects.create_user(username, f"{username}@example.org", role=role, company=company)


def add_company(name, sc_id, username, fleet):
    """Returns its coordinator."""
    company = Company.objects.create(name=f"{name} (made up)")
    sc = SC.objects.create(id=sc_id, company=company)
    coordinator = add_user(username, Role.COORDINATOR, company)
    coordinator.scs.add(sc)
    add_resources(None, fleet, sc, "made-up data")
    return coordinator


def add_everyone():
    """Returns the users by name."""
    users = [
        add_user("reviewer", Role.REVIEWER),
        add_user("administrator", Role.ADMINISTRATOR),
        add_company("Company A", "SC_A", "coordinator", first_fleet()),
        add_company("Company B", "SC_B", "other-coordinator", [unit("THEIRS")]),
    ]
    return {user.username: user for user in users}
