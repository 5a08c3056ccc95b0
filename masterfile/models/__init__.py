from masterfile.models.batches import Batch, BatchStatus
from masterfile.models.limits import Authorisation, PlanRow, StatusTerm, ValueUpdate
from masterfile.models.related import Acc, AccOverride, NyisoClass, UsePlan, UsePlanMonth
from masterfile.models.resources import Assignment, Configuration, Resource, ResourceVersion

__all__ = [
    "Acc",
    "AccOverride",
    "Assignment",
    "Authorisation",
    "Batch",
    "BatchStatus",
    "Configuration",
    "NyisoClass",
    "PlanRow",
    "Resource",
    "ResourceVersion",
    "StatusTerm",
    "UsePlan",
    "UsePlanMonth",
    "ValueUpdate",
]
