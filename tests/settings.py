import atexit
import os
import shutil
import tempfile

os.environ["ULR_DATA_DIR"] = tempfile.mkdtemp(prefix="ulr-test-")
atexit.register(shutil.rmtree, os.environ["ULR_DATA_DIR"], ignore_errors=True)

from ulr_portal.settings import *  # noqa: F403
from ulr_portal.settings import DATA_DIR, DATABASES

# A file, not memory, so that threads contend for it as they do in a server.
DATABASES["default"]["TEST"] = {"NAME": DATA_DIR / "test.sqlite3"}
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
WHITENOISE_AUTOREFRESH = True
