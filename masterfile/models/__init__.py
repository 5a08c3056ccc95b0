from masterfile.models.batches import Batch, BatchStatus
from masterfile.models.limits import Authorisation, PlanRow, StatusTerm, ValueUpdate
from masterfile.models.resources import Assignment, Configuration, Resource, ResourceVersion

__all__ = [
    "Assignment",
    "Authorisation",
    "Batch",
    "BatchStatus",
    "Configuration",
    "PlanRow",
    "Resource",
    "ResourceVersion",
    "StatusTerm",
    "ValueUpdate",
]
