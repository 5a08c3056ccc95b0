"""What some tests need from outside the repository. Elsewhere they skip without it; in CI they fail."""

import os
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
CASES = ROOT / "tests" / "cases"


def lacking(what):
    (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{what} is not on this machine")


def real_data(name):
    path = Path(os.environ.get("ULR_TEST_DATA", ROOT.parent / "shared" / "data")) / name
    return path if path.exists() else lacking(f"The public data file {name}")


def program(*names):
    return next(filter(None, map(shutil.which, names)), None) or lacking(names[0])
