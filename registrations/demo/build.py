from django.db import transaction

from masterfile.models import Resource
from registrations.demo import changing, operating, pricing, registering, relating, renewing, reviewing
from registrations.demo.fleet import add_fleet
from registrations.demo.stage import Stage
from ulr_portal.accounts.models import SC, User
from ulr_portal.jobs import daily, queue
from ulr_portal.notices.models import Notice
from ulr_portal.refusals import ConflictError
from ulr_portal.trade_dates import DAY, now, today

STORIES = (
    registering.limits_in_force,
    registering.tickets_in_every_state,
    reviewing.multi_stage,
    reviewing.harder_cases,
    renewing.terms_that_end,
    operating.use_and_adders,
    pricing.markets_and_adders,
    relating.use_plans_and_flexibility,
    relating.co_location,
    relating.nyiso_classes,
    changing.second_ticket,
    changing.mistakes_undone,
    changing.limits_in_doubt,
)


@transaction.atomic
def load_demo() -> bool:
    """Returns False if the demo is there already."""
    if User.objects.filter(is_demo=True).exists():
        return False
    if User.objects.exists() or SC.objects.exists() or Resource.objects.exists():
        message = "This database holds real data, so the demo stays out. Set ULR_DATA_DIR to an empty folder."
        raise ConflictError("real-data", message)
    stage = Stage({}, today())
    with stage.on(stage.month(-16)):
        stage.users.update(add_fleet())
    for story in STORIES:
        story(stage)
    daily.run_daily_work()
    queue.drain()
    Notice.objects.filter(created_at__lt=now() - 3 * DAY).update(read_at=now())
    return True
