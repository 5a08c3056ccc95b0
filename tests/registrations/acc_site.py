"""Resources that may be co-located, and shorthand for their tickets."""

from decimal import Decimal

from masterfile.rules.co_location import BARRING_FLAGS
from masterfile.services.resources import add_resources, revise, setting
from registrations.kinds import kind_of
from registrations.models import Confirmation
from registrations.services import confirmations, details, drafts
from tests.world import D, unit

FIT = dict.fromkeys(BARRING_FLAGS, False) | {"balancing_area": "CISO", "nqc": Decimal(10), "pmin": Decimal(0)}
FIT |= {"pnode": "MESA_N1"}
TERMS = {"acc_id": "ACC_1", "poi": "Mesa 230", "balancing_area": "CISO", "max_mw": "50", "min_mw": "-10"}
TERMS |= {"first_day": "2026-03-02", "members": "WIND, SUN", "pnode": "MESA_N1"}
EVIDENCE = ("interconnection", "generator_agreement", "runback")


def with_members(world):
    world.add(*(unit(name, **FIT) for name in ("WIND", "SUN", "SPARE")))
    add_resources(None, [unit("BATTERY", **FIT | {"name": "Secret name"})], world.other_sc, "a test")
    return world


def draft(world, kind="acc", documents=EVIDENCE, **answers):
    ticket = drafts.open_ticket(world.coordinator, title="Shared", kind=kind)
    details.answer(world.coordinator, ticket, TERMS | answers if kind == "acc" else answers)
    for document in documents:
        world.attach(ticket, document)
    return ticket


def missing(ticket):
    return " ".join(text for task in kind_of(ticket).tasks(ticket) for text in task.missing)


def change(world, res_id, day="2026-03-02", **fields):
    revise(None, {world.resource(res_id).pk: setting(fields)}, D(day), "a test")


def confirm(world):
    confirmations.reply(world.other, Confirmation.objects.first(), True)
