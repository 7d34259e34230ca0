"""Settings for both ways to run. docs/operating.md lists the environment variables."""

import re
import secrets
import ssl
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import environ
from django.core.exceptions import ImproperlyConfigured

from portal import datadir, mail_settings

env = environ.Env()


def _whole_number(name: str, default: int, lowest: int, highest: int) -> int:
    text = env.str(name, str(default))
    if not (text.isascii() and text.isdigit() and lowest <= int(text) <= highest):
        raise ImproperlyConfigured(f"{name} must be a whole number from {lowest} to {highest}, not {text!r}.")
    return int(text)


DATA_DIR = datadir.locate()
# A wheel carries templates and static files inside this package; a checkout has them beside it.
_PACKAGE = Path(__file__).resolve().parent
ASSET_DIR = _PACKAGE if (_PACKAGE / "templates").is_dir() else _PACKAGE.parent

REDIS_URL: str = env.str("REDIS_URL", "")
if REDIS_URL and not REDIS_URL.startswith(("redis://", "rediss://")):
    raise ImproperlyConfigured("REDIS_URL must start with redis:// or rediss://.")
PARTITIONS = _whole_number("PARKETT_PARTITIONS", 1, 1, 100)
REFERENCE_RETENTION_MINUTES = _whole_number("PARKETT_REFERENCE_RETENTION_MINUTES", 60, 0, 10**7)
PRE_TRADE_DAYS = _whole_number("PARKETT_PRE_TRADE_DAYS", 30, 2, 3660)
SNAPSHOT_EVERY_COMMANDS = _whole_number("PARKETT_SNAPSHOT_EVERY_COMMANDS", 20_000, 1, 10**9)
MAX_OPEN_ORDERS = _whole_number("PARKETT_MAX_OPEN_ORDERS", 200_000, 1, 10**9)
MAX_SOCKETS = _whole_number("PARKETT_MAX_SOCKETS", 10_000, 1, 10**7)

# XXXX is the code of ISO 10383 for no market.
MIC: str = env.str("PARKETT_MIC", "XXXX")
if not re.fullmatch("[A-Z0-9]{4}", MIC):
    raise ImproperlyConfigured(f"PARKETT_MIC must have four capital letters or digits, not {MIC!r}.")

DEBUG = env.bool("PARKETT_DEBUG", False)
# Commands that sign nothing, such as `replay`, run without a data folder.
SECRET_KEY = env.str("PARKETT_SECRET_KEY", "") or datadir.read_secret_key(DATA_DIR) or secrets.token_urlsafe(50)
ALLOWED_HOSTS = ["127.0.0.1", "localhost", "[::1]", *env.list("PARKETT_ALLOWED_HOSTS", default=[])]
PUBLIC_URL = mail_settings.public_url(env.str("PARKETT_PUBLIC_URL", ""))
if PUBLIC_URL:
    ALLOWED_HOSTS.append(urlsplit(PUBLIC_URL).netloc.removesuffix(f":{urlsplit(PUBLIC_URL).port}"))
    CSRF_TRUSTED_ORIGINS = [PUBLIC_URL]
SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = SECURE_SSL_REDIRECT = PUBLIC_URL.startswith("https:")
if SECURE_SSL_REDIRECT:
    SECURE_SSL_HOST = urlsplit(PUBLIC_URL).netloc
    # Probes and programs on the venue's own network. A redirect would also turn an order's POST into a GET.
    SECURE_REDIRECT_EXEMPT = ["^api/", "^(healthz|readyz|livez|metrics)$"]
    SECURE_HSTS_SECONDS = _whole_number("PARKETT_HSTS_SECONDS", 31_536_000, 0, 10**9)
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True
# Whose X-Forwarded-For and X-Forwarded-Proto are believed.
TRUSTED_PROXIES: str = env.str("PARKETT_TRUSTED_PROXIES", env.str("FORWARDED_ALLOW_IPS", "127.0.0.1,::1"))
METRICS_TOKEN: str = env.str("PARKETT_METRICS_TOKEN", "")
if 0 < len(METRICS_TOKEN) < 16:
    raise ImproperlyConfigured("PARKETT_METRICS_TOKEN must have at least 16 characters.")

DEFAULT_FROM_EMAIL = mail_settings.sender(env.str("PARKETT_MAIL_FROM", ""), PUBLIC_URL)
MAIL_DIR = DATA_DIR / "mail"
EMAIL_URL: str = env.str("EMAIL_URL", "")
if EMAIL_URL:
    EMAIL_HOST, EMAIL_PORT, EMAIL_HOST_USER, EMAIL_HOST_PASSWORD, EMAIL_USE_TLS, EMAIL_USE_SSL = mail_settings.smtp(
        EMAIL_URL
    )
else:
    EMAIL_BACKEND = "portal.core.mail.FileBackend"
EMAIL_TIMEOUT = 10

DATABASES: dict[str, dict[str, Any]]
if env.str("DATABASE_URL", ""):
    if not env.str("DATABASE_URL").startswith(("postgres://", "postgresql://")):
        raise ImproperlyConfigured("DATABASE_URL must start with postgresql://. Leave it unset to use SQLite.")
    DATABASES = {"default": env.db("DATABASE_URL")}
    # Left to itself, TCP notices a host that has vanished after a quarter of an hour, or after two hours of silence.
    _PATIENCE = {"connect_timeout": 5, "keepalives_idle": 5, "keepalives_interval": 5, "tcp_user_timeout": 30_000}
    DATABASES["default"]["OPTIONS"] = _PATIENCE | DATABASES["default"].get("OPTIONS", {})
else:
    DATABASES = {
        "default": {
            "ENGINE": "django.db.backends.sqlite3",
            "NAME": DATA_DIR / "parkett.sqlite3",
            "OPTIONS": {
                # On macOS, only `fullfsync` gets a commit past the drive's cache.
                "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL; PRAGMA fullfsync=ON; "
                "PRAGMA journal_size_limit=33554432",
                "transaction_mode": "IMMEDIATE",
                "timeout": 20,
            },
        }
    }
DATABASES["default"] |= {"CONN_MAX_AGE": 600, "CONN_HEALTH_CHECKS": True}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

INSTALLED_APPS = [
    "portal",
    "portal.core",
    "portal.core.uploads",
    "admission",
    "trading",
    "trading.posttrade",
    "trading.settlement",
    "trading.usage",
    "trading.surveillance",
    "trading.shortcodes",
    "marketdata",
    "marketdata.watchlist",
    "django.contrib.admin",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "allauth",
    "allauth.account",
    "allauth.mfa",
    "django_tables2",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "rest_framework",
]
MIDDLEWARE = [
    "portal.operating.metrics.middleware",
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "csp.middleware.CSPMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "portal.core.language.middleware.middleware",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "allauth.account.middleware.AccountMiddleware",
    "portal.core.accounts.two_factor.StaffMiddleware",
    "portal.core.admin.middleware.RefuseNul",
    "marketdata.delay.middleware.DeskMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
]
ROOT_URLCONF = "portal.urls"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        # In a wheel they are the first app's own. Found twice, one that extends its namesake would extend itself.
        "DIRS": [] if ASSET_DIR == _PACKAGE else [ASSET_DIR / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "builtins": ["portal.core.templatetags.retold"],
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "portal.navigation.navigation",
                "admission.people.pages.waiting",
            ],
        },
    }
]

DJANGO_TABLES2_TEMPLATE = "parts/table.html"

STATIC_URL = "/static/"
STATICFILES_DIRS = [ASSET_DIR / "static"]
# Served from where they are installed, so there is no collectstatic step.
WHITENOISE_USE_FINDERS = True
WHITENOISE_AUTOREFRESH = DEBUG
CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": ["'self'"],
        "img-src": ["'self'", "data:"],
        "base-uri": ["'none'"],
        "form-action": ["'self'"],
        "frame-ancestors": ["'none'"],
    }
}

AUTH_USER_MODEL = "core.User"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.UserAttributeSimilarityValidator"},
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator", "OPTIONS": {"min_length": 10}},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
    {"NAME": "django.contrib.auth.password_validation.NumericPasswordValidator"},
]
LOGIN_URL = "sign-in"
LOGIN_REDIRECT_URL = "home"
LOGOUT_REDIRECT_URL = "/"
PASSWORD_RESET_TIMEOUT = 3600

ACCOUNT_ADAPTER = "portal.core.accounts.adapters.AccountAdapter"
ACCOUNT_USER_MODEL_USERNAME_FIELD = None
ACCOUNT_LOGIN_METHODS = {"email"}
ACCOUNT_SIGNUP_FIELDS = ["email*", "password1*", "password2*"]
ACCOUNT_EMAIL_VERIFICATION = "mandatory"
ACCOUNT_EMAIL_UNKNOWN_ACCOUNTS = False
ACCOUNT_SESSION_REMEMBER = True
ACCOUNT_REAUTHENTICATION_METHODS = ["password"]
# These count per process, so failed sign-ins are counted in the database instead. A firm's people may share an IP.
ACCOUNT_RATE_LIMITS = {"login_failed": None, "login": "120/m/ip", "reset_password": "20/m/ip,5/15m/key"}
MFA_ADAPTER = "portal.core.accounts.adapters.MfaAdapter"
MFA_SUPPORTED_TYPES = ["totp", "recovery_codes"]
MFA_TOTP_ISSUER = "Parkett"
# The codes before and after the present one count too, for a phone whose clock is off.
MFA_TOTP_TOLERANCE = 1
MFA_RECOVERY_CODES_SHOW_ONCE = True

LANGUAGE_CODE = "en"
LANGUAGES = [("en", "English"), ("de", "Deutsch")]
LANGUAGE_COOKIE_AGE = 365 * 24 * 3600
FORM_RENDERER = "portal.core.language.forms.Renderer"
FORMAT_MODULE_PATH = "portal.formats"
TIME_ZONE = "Europe/Berlin"
USE_TZ = True

MAX_BODY_BYTES = DATA_UPLOAD_MAX_MEMORY_SIZE = 1024 * 1024
# The kinds of table file, by their page. Each has a route under uploads/, named by the page's last word.
UPLOAD_KINDS = {
    "/admin/uploads/instruments/": "admission.uploads.instruments.Instruments",
    "/admin/uploads/rates/": "admission.uploads.rates.Rates",
    "/admin/uploads/recordings/": "marketdata.recordings.upload.Recordings",
    "/firm/uploads/dea-clients/": "admission.uploads.dea_clients.DeaClients",
    "/firm/uploads/instrument-lists/": "admission.uploads.lists.InstrumentLists",
    "/firm/uploads/short-codes/": "trading.shortcodes.upload.ShortCodes",
    "/orders/basket/": "trading.baskets.upload.Baskets",
}
# Where a file is uploaded. Somewhat above a file's limit, so that the form can say what is wrong.
UPLOAD_PATHS = ["/firm/documents/", "/api/v1/firm/documents/"]
UPLOAD_PATHS += [*UPLOAD_KINDS, *(f"/api/v1/uploads/{page.split('/')[-2]}/" for page in UPLOAD_KINDS)]
MAX_UPLOAD_BYTES = 12 * 1024 * 1024
REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "admission.api.authentication.ApiKeyAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["portal.core.api.authentication.IsPerson"],
    "DEFAULT_PARSER_CLASSES": ["portal.core.api.parsing.JsonParser"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_PAGINATION_CLASS": "portal.core.api.pagination.KeysetPagination",
    "DEFAULT_SCHEMA_CLASS": "portal.core.api.schema.Schema",
    "EXCEPTION_HANDLER": "portal.core.api.problems.handle_exception",
    "URL_FORMAT_OVERRIDE": None,
}
SPECTACULAR_SETTINGS = {
    "TITLE": "Parkett",
    "DESCRIPTION": "Prices are decimal strings, quantities are integers and times are RFC 3339. "
    "Errors are RFC 9457 problem documents.\n\n"
    "Create a key under [API keys](/account/keys/), and enter it under **Authorize**. What you try here is real. "
    "[Back to the market](/)",
    "VERSION": "1",
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "COMPONENT_SPLIT_REQUEST": True,
    "SERVE_INCLUDE_SCHEMA": False,
    "SORT_OPERATIONS": False,
    "SWAGGER_UI_SETTINGS": {"deepLinking": True, "docExpansion": "none"},
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "SIDECAR",
    "POSTPROCESSING_HOOKS": [],
}

if REDIS_URL:
    # redis-py times reads out after 5 s by default, which would end a subscription on a quiet market.
    _HOST = {"address": REDIS_URL, "socket_timeout": None, "health_check_interval": 20}
    _LAYER = {"BACKEND": "channels_redis.pubsub.RedisPubSubChannelLayer", "CONFIG": {"hosts": [_HOST]}}
else:
    _LAYER = {"BACKEND": "channels.layers.InMemoryChannelLayer", "CONFIG": {"capacity": 1000}}
CHANNEL_LAYERS = {"default": _LAYER}

CELERY_BROKER_URL = REDIS_URL or "memory://localhost/"
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
# Else an error reply, such as that of a Redis that is full or has become a replica, ends the worker and its writers.
CELERY_BROKER_CHANNEL_ERROR_RETRY = True
# kombu would wait for Redis without end, and take any certificate.
CELERY_BROKER_TRANSPORT_OPTIONS = {"socket_timeout": 5, "socket_connect_timeout": 2, "ack_emulation": False}
CELERY_BROKER_USE_SSL = {"ssl_cert_reqs": ssl.CERT_REQUIRED} if REDIS_URL.startswith("rediss:") else False
# Workers take from the two in turn: what requests ask for, and what beat triggers.
CELERY_TASK_QUEUES: dict[str, dict[str, str]] = {"celery": {}, "scheduled": {}}
CELERY_IMPORTS = ["admission.people.tasks"]
# Celery would open a database connection for each task. `portal.celery` closes one that is broken or old.
CELERY_DB_REUSE_MAX = 10**9
CELERY_TASK_IGNORE_RESULT = True
CELERY_TIMEZONE = TIME_ZONE
# The engine runs in threads of the worker process, which therefore must not fork.
CELERY_WORKER_POOL = "threads"
CELERY_WORKER_CONCURRENCY = 2
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
# No task acknowledges late, so this only silences a warning.
CELERY_WORKER_CANCEL_LONG_RUNNING_TASKS_ON_CONNECTION_LOSS = True
CELERY_WORKER_REDIRECT_STDOUTS = False
# Every task works out from the database what is due, so beat needs no file of its own.
CELERY_BEAT_SCHEDULER = "portal.operating.scheduler:Scheduler"
CELERY_BEAT_SCHEDULE = {
    "end-the-day": {"task": "trading.tasks.end_the_day", "schedule": 5},
    "run-the-schedule": {"task": "trading.tasks.run_the_schedule", "schedule": 5},
    "fold-candles": {"task": "marketdata.tasks.fold_candles", "schedule": 3},
    "measure-usage": {"task": "trading.usage.tasks.measure_usage", "schedule": 4},
    "record-for-the-delay": {"task": "marketdata.tasks.record_for_the_delay", "schedule": 1},
    "sample-best-prices": {"task": "marketdata.tasks.sample_best_prices", "schedule": 5},
    "fold-quality": {"task": "marketdata.tasks.fold_quality", "schedule": 5},
    "prune-market-data": {"task": "marketdata.tasks.prune_market_data", "schedule": 60},
    "meet-deadlines": {"task": "admission.tasks.meet_deadlines", "schedule": 10},
    "confirm-and-instruct": {"task": "trading.settlement.tasks.confirm_and_instruct", "schedule": 5},
    "send-mail": {"task": "portal.core.tasks.send_mail", "schedule": 10},
    "clear-away-sign-ins": {"task": "portal.core.tasks.clear_away_sign_ins", "schedule": 3600},
    "expire-invitations": {"task": "admission.people.tasks.expire_invitations", "schedule": 60},
    "follow-the-journal": {"task": "trading.surveillance.tasks.follow_the_journal", "schedule": 5},
    "uploads": {"task": "portal.core.uploads.tasks.look_after_uploads", "schedule": 10},
    "short-codes": {"task": "trading.shortcodes.tasks.list_unresolved", "schedule": 60},
    "lost-sockets": {"task": "trading.tasks.cancel_for_lost_sockets", "schedule": 2},
    "watch-the-feeds": {"task": "trading.tasks.watch_the_feeds", "schedule": 20},
    "prune-reference-data": {"task": "trading.tasks.prune_reference_data", "schedule": 60},
}

_LOG_FORMAT: str = env.str("PARKETT_LOG_FORMAT", "plain").lower()
if _LOG_FORMAT not in ("plain", "json"):
    raise ImproperlyConfigured(f"PARKETT_LOG_FORMAT must be plain or json, not {_LOG_FORMAT!r}.")
LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"()": "portal.operating.logs.Plain"}, "json": {"()": "portal.operating.logs.Json"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": _LOG_FORMAT}},
    "root": {"handlers": ["stderr"], "level": env.str("PARKETT_LOG_LEVEL", "WARNING").upper()},
    # A refused order is no cause for a warning.
    "loggers": {"django": {"handlers": []}, "django.request": {"level": "ERROR"}},
}
