"""The portal's own settings, with a batch job that a test can hold up or crash."""

from ulr_portal.settings import *  # noqa: F403
from ulr_portal.settings import JOB_TASKS

JOB_TASKS["batch"] = "tests.stack.tasks.BATCH"
