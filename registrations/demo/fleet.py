"""Two made-up companies, their users and their resources."""

from dataclasses import replace
from decimal import Decimal

from masterfile.rules.co_location import BARRING_FLAGS
from masterfile.rules.resources import Config, Profile, ResourceKind, Startup
from masterfile.services.resources import add_resources
from ulr_portal.accounts.models import SC, Company, Role, User

SC_ID, OTHER_SC_ID = "MESA", "COVE"
ADEQUACY = ("MESA_PEAKER_1", "MESA_PEAKER_2", "MESA_PEAKER_10", "MESA_LAKE_HYDRO")


def _unit(
    res_id: str, name: str, fuel: str, pmin: int, pmax: int, minutes: int | None, **more: object
) -> Profile:
    profile = Profile(
        res_id,
        f"{name} (made up)",
        fuel=fuel,
        pmin=Decimal(pmin),
        pmax=Decimal(pmax),
        min_up_minutes=60,
        min_down_minutes=60,
        max_daily_starts=2,
        rmr_condition_2=False,
        must_take=False,
        lmp_option=False,
        is_ra=res_id in ADEQUACY,
        nqc=Decimal(pmax) - (pmax > 20),
        ramp_rate=Decimal(5),
        dispatchable=fuel not in ("SOLAR", "WIND"),
        extremely_long_start=False,
        balancing_area="CISO",
        **dict.fromkeys(BARRING_FLAGS, False),  # type: ignore[arg-type]
        startups=() if minutes is None else (Startup(Decimal(minutes), cost=Decimal(40 * pmax)),),
    )
    return replace(profile, **more)  # type: ignore[arg-type]


def _combined_cycle(res_id: str, name: str, minutes: int) -> Profile:
    levels = {"1X1": (90, 180), "2X1": (190, 360), "3X1": (370, 540)}
    return replace(
        _unit(
            res_id,
            name,
            "GAS",
            90,
            540,
            None,
            kind=ResourceKind.MSG,
            min_up_minutes=240,
            min_down_minutes=180,
        ),
        configs=tuple(Config(key, Decimal(low), Decimal(high)) for key, (low, high) in levels.items()),
        startups=tuple(
            Startup(Decimal(minutes + 30 * n), key, cost=Decimal(9000 * (n + 1)))
            for n, key in enumerate(levels)
        ),
    )


FLEETS = {
    SC_ID: [
        *(_unit(f"MESA_PEAKER_{n}", f"Mesa Peaker {n}", "GAS", 20, 49, 10) for n in range(1, 11)),
        _unit("RIDGE_BATTERY_1", "Ridge Battery", "LESR", -30, 30, 0, kind=ResourceKind.LESR),
        _unit("EAST_TURBINE", "East Turbine", "GAS", 15, 62, 10, ptid="900001", balancing_area="NYIS"),
        _unit(
            "EAST_POND",
            "East Pond",
            "WATER",
            0,
            30,
            5,
            ptid="900002",
            balancing_area="NYIS",
            has_storage=True,
        ),
        *(_unit(f"BLUFF_PEAKER_{n}", f"Bluff Peaker {n}", "GAS", 20, 49, 10) for n in range(1, 6)),
        _unit("BLUFF_HYDRO", "Bluff Reservoir", "WATER", 5, 120, 5, has_storage=True),
        _combined_cycle("BLUFF_CC_1", "Bluff Combined Cycle", 120),
        _unit(
            "BLUFF_BATTERY_1",
            "Bluff Battery",
            "LESR",
            -25,
            25,
            0,
            kind=ResourceKind.LESR,
            storage_mwh=Decimal(100),
        ),
        _unit("DUNE_PEAKER_1", "Dune Peaker, sold to Cove Energy", "GAS", 20, 49, 10),
        _unit("MESA_STEAM_1", "Mesa Steam", "GAS", 40, 320, 720, min_up_minutes=480, min_down_minutes=480),
        _unit("MESA_GT UNIT 9", "Mesa Gas Turbine 9", "GAS", 10, 25, None),
        _combined_cycle("MESA_CC_1", "Mesa Combined Cycle 1", 120),
        _combined_cycle("MESA_CC_2", "Mesa Combined Cycle 2", 180),
        _combined_cycle("MESA_CC_3", "Mesa Combined Cycle 3", 270),
        _unit("MESA_LAKE_HYDRO", "Mesa Lake", "WATER", 5, 120, 5, has_storage=True, storage_mwh=Decimal(600)),
        _unit("MESA_CREEK_HYDRO", "Mesa Creek", "WATER", 0, 12, 5, has_storage=False),
        _unit("MESA_SOLAR_1", "Mesa Solar", "SOLAR", 0, 80, 0),
        _unit("MESA_BATTERY_1", "Mesa Battery", "LESR", -50, 50, 0, kind=ResourceKind.LESR),
        _unit("MESA_PUMPS", "Mesa Aqueduct Pumps", "", 0, 60, 15, kind=ResourceKind.PARTICIPATING_LOAD),
        *(
            _unit(
                f"MESA_PDR_{n}",
                f"Mesa Load Group {n}",
                "",
                0,
                4,
                30,
                kind=ResourceKind.PDR,
                has_storage=n == 3,
            )
            for n in (1, 2, 3)
        ),
        _unit("MESA_RDRR_1", "Mesa Interruptible Load", "", 0, 25, 30, kind=ResourceKind.RDRR),
        _unit("MESA_DDR_1", "Mesa Cold Stores", "", 0, 6, 10, kind=ResourceKind.DDR),
    ],
    OTHER_SC_ID: [
        *(_unit(f"COVE_PEAKER_{n}", f"Cove Peaker {n}", "GAS", 25, 98, 15) for n in range(1, 6)),
        _unit("COVE_RMR_1", "Cove Harbour", "GAS", 10, 55, 20, rmr_condition_2=True),
        _combined_cycle("COVE_CC_1", "Cove Combined Cycle", 150),
        _unit("COVE_WIND_1", "Cove Ridge Wind", "WIND", 0, 150, 0),
        _unit("COVE_GEO_1", "Cove Geothermal", "GEOTHERMAL", 20, 45, 240),
        _unit(
            "COVE_BATTERY_1",
            "Cove Hybrid",
            "LESR",
            -30,
            30,
            0,
            kind=ResourceKind.LESR,
            ver_ngr="Y",
            forecast="ISO",
        ),
    ],
}


def add_fleet() -> dict[str, User]:
    """Returns the users by name."""
    users = {
        "reviewer": _user("reviewer", Role.REVIEWER),
        "administrator": _user("administrator", Role.ADMINISTRATOR),
    }
    for sc_id, name, username in (
        (SC_ID, "Mesa Power", "coordinator"),
        (OTHER_SC_ID, "Cove Energy", "other-coordinator"),
    ):
        sc = SC.objects.create(id=sc_id, company=Company.objects.create(name=f"{name} (made up)"))
        users[username] = _user(username, Role.COORDINATOR, sc.company)
        users[username].scs.add(sc)
        add_resources(None, FLEETS[sc_id], sc, "the demo data")
    return users


def _user(username: str, role: str, company: Company | None = None) -> User:
    return User.objects.create_user(username, role=role, company=company, is_demo=True)
