from masterfile.models.batches import Batch, BatchStatus
from masterfile.models.concerns import Concern
from masterfile.models.limits import Authorisation, PlanRow, ValueUpdate
from masterfile.models.related import Acc, AccOverride, NyisoClass, UsePlan, UsePlanMonth
from masterfile.models.resources import Assignment, Configuration, Resource, ResourceVersion
from masterfile.models.terms import LimitTerm, StatusChange, StatusTerm

__all__ = [
    "Acc",
    "AccOverride",
    "Assignment",
    "Authorisation",
    "Batch",
    "BatchStatus",
    "Concern",
    "Configuration",
    "LimitTerm",
    "NyisoClass",
    "PlanRow",
    "Resource",
    "ResourceVersion",
    "StatusChange",
    "StatusTerm",
    "UsePlan",
    "UsePlanMonth",
    "ValueUpdate",
]
