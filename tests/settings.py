"""The product's settings, on a data folder of the test run's own."""

import atexit
import os
import shutil
import tempfile

for _name in [name for name in os.environ if name in ("DATABASE_URL", "REDIS_URL") or name.startswith("PARKETT_")]:
    if not _name.startswith("PARKETT_TESTS_"):
        del os.environ[_name]
_folder = tempfile.mkdtemp(prefix="parkett-tests-")
atexit.register(shutil.rmtree, _folder, ignore_errors=True)
os.environ |= {"PARKETT_DATA_DIR": _folder, "PARKETT_PARTITIONS": "2"}

from portal.settings import *  # noqa: E402, F403

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
# Looks each file up when it is asked for, instead of listing them all for every test client.
WHITENOISE_AUTOREFRESH = True
