import pytest
import time_machine

from masterfile.models import Batch, PlanRow, ResourceVersion
from masterfile.rules.resources import ResourceKind
from registrations.demo.build import load_demo
from registrations.models import Ticket
from registrations.rules.workflow import State
from tests.world import noon
from ulr_portal.jobs.models import Job
from ulr_portal.refusals import ConflictError
from ulr_portal.trade_dates import today
from usage.models import Calculation


@pytest.mark.parametrize("day", ["2027-01-01", "2028-02-29", "2028-12-31", "2031-10-01", "2040-07-04"])
def test_the_demo_works_on_any_day(db, day):
    with time_machine.travel(noon(day)):
        assert load_demo()
        assert not load_demo()
        assert set(Ticket.objects.values_list("state", flat=True)) == set(State)
        assert set(ResourceVersion.objects.values_list("kind", flat=True)) == set(ResourceKind)
        assert PlanRow.objects.in_force(today()).count() >= 6
        assert set(Job.objects.values_list("status", flat=True)) == {"done"}
        priced = {
            run.resource.res_id for run in Calculation.objects.all() if any(run.result["adders"].values())
        }
        assert priced == {"MESA_PEAKER_1", "BLUFF_CC_1", "BLUFF_BATTERY_1"}
        result = Calculation.objects.get(back_test__outcome="done").result
        assert result["adders"]["START"] > 0 and result["method"] != "HiGHS", "the demo must load quickly"
        assert Batch.objects.filter(status="rejected").count() == 1


def test_the_demo_stays_out_of_real_data(world):
    with pytest.raises(ConflictError, match="holds real data"):
        load_demo()


def test_the_demo_password_works_only_under_the_demo_command(demo, client, settings):
    login = {"login": "reviewer", "password": "demo"}
    assert "are not correct" in client.post("/accounts/login/", login).text
    settings.DEMO_PASSWORD = "demo"
    assert client.post("/accounts/login/", login).status_code == 302
