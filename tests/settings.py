import atexit
import os
import shutil
import tempfile

os.environ["ULR_DATA_DIR"] = tempfile.mkdtemp(prefix="ulr-test-")
atexit.register(shutil.rmtree, os.environ["ULR_DATA_DIR"], ignore_errors=True)

for name in ("DATABASE_URL", "REDIS_URL", "EMAIL_URL", "ULR_BASE_URL"):
    os.environ.pop(name, None)
if os.environ.get("ULR_TEST_POSTGRES"):
    # conftest.py starts the server, and fills in its port.
    os.environ["DATABASE_URL"] = "postgres://portal@127.0.0.1/postgres"

from ulr_portal.settings import *  # noqa: F403
from ulr_portal.settings import DATA_DIR, DATABASES

if "DATABASE_URL" not in os.environ:
    # A file, not memory, so that threads contend for it as they do in a server.
    DATABASES["default"]["TEST"] = {"NAME": DATA_DIR / "test.sqlite3"}
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
WHITENOISE_AUTOREFRESH = True
