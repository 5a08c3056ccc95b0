"""Settings. Everything that an operator may change is an environment variable; docs/running.md lists them."""

import gc
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import django_stubs_ext
import environ

from ulr_portal.chunks import GC_THRESHOLD
from ulr_portal.data_folder import data_folder, secret_key

django_stubs_ext.monkeypatch()
gc.set_threshold(GC_THRESHOLD)
env = environ.Env()

PACKAGE_DIR = Path(__file__).resolve().parent
# A wheel carries templates/ and static/ inside this package; a checkout has them beside it.
ASSET_DIR = PACKAGE_DIR if (PACKAGE_DIR / "templates").is_dir() else PACKAGE_DIR.parent
DATA_DIR = data_folder()

SECRET_KEY = env.str("ULR_SECRET_KEY", "") or secret_key(DATA_DIR)
DEBUG = env.bool("ULR_DEBUG", False)
ROOT_URLCONF = "ulr_portal.urls"

# The address

BASE_URL = (env.str("ULR_BASE_URL", "") or "http://127.0.0.1:8000").rstrip("/")
_address = urlsplit(BASE_URL)
if _address.scheme not in ("http", "https") or not _address.hostname or _address.path:
    raise SystemExit("ULR_BASE_URL must be an address with no path, such as https://portal.example.org")
ALLOWED_HOSTS = [
    "localhost",
    "127.0.0.1",
    "[::1]",
    _address.hostname,
    *env.list("ULR_ALLOWED_HOSTS", default=[]),
]
BEHIND_TLS = _address.scheme == "https"
if BEHIND_TLS:
    CSRF_TRUSTED_ORIGINS = [BASE_URL]
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True
    SECURE_REDIRECT_EXEMPT = ["^healthz$"]
ALLAUTH_TRUSTED_PROXY_COUNT = env.int("ULR_PROXY_COUNT", int(BEHIND_TLS))

INSTALLED_APPS = [
    "registrations",
    "usage",
    "masterfile",
    "ulr_portal.accounts",
    "ulr_portal.api",
    "ulr_portal.audit",
    "ulr_portal.business_days",
    "ulr_portal.files",
    "ulr_portal.jobs",
    "ulr_portal.notices",
    "ulr_portal.operations",
    "ulr_portal.pages",
    "django.contrib.admin",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.humanize",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "django.forms",
    "allauth",
    "allauth.account",
    "allauth.mfa",
    "allauth.socialaccount",
    "allauth.socialaccount.providers.openid_connect",
    "django_filters",
    "django_htmx",
    "django_tables2",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "drf_standardized_errors",
    "knox",
    "rest_framework",
]

MIDDLEWARE = [
    "ulr_portal.operations.logs.request_log",
    "ulr_portal.pages.policy.content_policy",
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "allauth.account.middleware.AccountMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "ulr_portal.pages.errors.RefusalMiddleware",
]

# Data

DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
DATABASES: dict[str, dict[str, Any]] = {
    "default": {
        "ENGINE": "django.db.backends.sqlite3",
        "NAME": DATA_DIR / "portal.sqlite3",
        # SQLite has no row locks. IMMEDIATE makes writers take turns from the start of a transaction.
        "OPTIONS": {
            "transaction_mode": "IMMEDIATE",
            "timeout": 60,
            "init_command": "PRAGMA journal_mode=WAL; PRAGMA cache_size=-32000",
        },
    }
}
if env.str("DATABASE_URL", ""):
    DATABASES["default"] = env.db("DATABASE_URL") | {"CONN_MAX_AGE": 60, "CONN_HEALTH_CHECKS": True}
    if DATABASES["default"].get("ENGINE") != "django.db.backends.postgresql":
        raise SystemExit("DATABASE_URL must begin with postgres://. Leave it unset for SQLite.")
    # Compiling a query, or starting helpers for it, takes longer than running any of the portal's.
    _planner = "-c jit=off -c max_parallel_workers_per_gather=0 -c random_page_cost=1.1"
    _options = {"connect_timeout": 5, "options": _planner}
    DATABASES["default"]["OPTIONS"] = _options | DATABASES["default"].get("OPTIONS", {})
MEDIA_ROOT = DATA_DIR / "files"
FILE_UPLOAD_PERMISSIONS = 0o600
DATA_UPLOAD_MAX_MEMORY_SIZE = 100 * 1024 * 1024
DATA_UPLOAD_MAX_NUMBER_FIELDS = 50_000

# Background work

JOB_TASKS = {
    "batch": "masterfile.tasks.BATCH",
    "usage-upload": "usage.tasks.UPLOAD",
    "opportunity-cost": "usage.tasks.OPPORTUNITY_COST",
    "fleet-run": "usage.tasks.FLEET_RUN",
    "back-test": "usage.tasks.BACK_TEST",
    "ticket-plan": "registrations.tasks.TICKET_PLAN",
}
DAILY_WORK = [
    "registrations.tasks.follow_up_approvals",
    "registrations.services.reminders.remind_to_renew",
    "registrations.services.reminders.note_lapses",
    "registrations.services.reminders.remind_of_next_year",
    "registrations.services.confirmations.ask_new_holders",
    "usage.services.thresholds.warn_of_low_limits",
    "usage.services.reruns.rerun",
    "ulr_portal.api.idempotency.forget_old_keys",
]
BATCH_CHECKS = ["usage.services.thresholds.updates_below_use"]
"""The findings that the apps above the Master File add to a ULPDT batch."""
SOLVER_SECONDS = env.float("ULR_SOLVER_SECONDS", 120)
BACK_TEST_SECONDS = env.float("ULR_BACK_TEST_SECONDS", 3)
ADDER_MARGIN = env.float("ULR_ADDER_MARGIN", 0)
REDIS_URL = env.str("REDIS_URL", "")
if REDIS_URL:
    CACHES = {
        "default": {
            "BACKEND": "ulr_portal.operations.caches.SharedCache",
            "LOCATION": REDIS_URL,
            "OPTIONS": {"socket_connect_timeout": 0.5, "socket_timeout": 0.5},
        }
    }
WEB_PROCESSES = env.int("ULR_WEB_PROCESSES", 2)
HEALTH_JOB_SECONDS = env.int("ULR_HEALTH_JOB_SECONDS", 300)
JOB_THREADS = env.int("ULR_JOB_THREADS", 2)
JOB_ATTEMPTS = 3
JOB_LEASE_SECONDS = env.float("ULR_JOB_LEASE_SECONDS", 30)
JOB_RETRY_SECONDS = env.float("ULR_JOB_RETRY_SECONDS", 5)

# Accounts

AUTH_USER_MODEL = "accounts.User"
AUTHENTICATION_BACKENDS = [
    "ulr_portal.accounts.login.DemoBackend",
    "allauth.account.auth_backends.AuthenticationBackend",
]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator", "OPTIONS": {"min_length": 12}},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
]
LOGIN_URL = "account_login"
LOGIN_REDIRECT_URL = "home"
ACCOUNT_ADAPTER = "ulr_portal.accounts.login.AccountAdapter"
ACCOUNT_EMAIL_VERIFICATION = "none"
ACCOUNT_SESSION_REMEMBER = False
ACCOUNT_EMAIL_UNKNOWN_ACCOUNTS = False
ACCOUNT_EMAIL_SUBJECT_PREFIX = "ULR Portal: "
ACCOUNT_RATE_LIMITS = {"login_failed": "10/m/ip,5/5m/key"}
MFA_TOTP_ISSUER = "ULR Portal"
MFA_ALLOW_UNVERIFIED_EMAIL = True
SOCIALACCOUNT_ADAPTER = "ulr_portal.accounts.single_sign_on.SingleSignOnAdapter"
SOCIALACCOUNT_PROVIDERS: dict[str, Any] = {}
if env.str("ULR_OIDC_ISSUER", ""):
    _provider = {
        "provider_id": "sso",
        "name": "single sign-on",
        "client_id": env.str("ULR_OIDC_CLIENT_ID"),
        "secret": env.str("ULR_OIDC_CLIENT_SECRET"),
        "settings": {"server_url": env.str("ULR_OIDC_ISSUER"), "oauth_pkce_enabled": True},
    }
    SOCIALACCOUNT_PROVIDERS["openid_connect"] = {"APPS": [_provider]}
DEMO_PASSWORD = ""
"""Set by `ulr-portal demo` alone, so that no other server accepts it."""

# Mail

SENDS_MAIL = bool(env.str("EMAIL_URL", ""))
globals().update(env.email_url_config(env.str("EMAIL_URL", "") or "dummymail://"))
EMAIL_TIMEOUT = 20
DEFAULT_FROM_EMAIL = env.str("ULR_MAIL_FROM", f"ULR Portal <portal@{_address.hostname}>")

# Pages

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [ASSET_DIR / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "ulr_portal.pages.context.portal",
            ],
            "builtins": [
                "ulr_portal.pages.templatetags.portal",
                "django.contrib.humanize.templatetags.humanize",
            ],
        },
    }
]
_WORKERS = ("coordinator", "reviewer")
_EVERYONE = (*_WORKERS, "administrator")
MENU = [
    ("Home", "/", _EVERYONE),
    ("Queue", "/queue/", ("reviewer",)),
    ("Tickets", "/tickets/", _WORKERS),
    ("Resources", "/resources/", _EVERYONE),
    ("Limits", "/limits/", _WORKERS),
    ("Usage", "/usage/", _WORKERS),
    ("Renewals", "/renewals/", _WORKERS),
    ("Batches", "/batches/", _WORKERS),
    ("Set-up", "/admin/", ("administrator",)),
]
RESOURCE_PANELS = [
    "usage.views.fleet.panel",
    "masterfile.views.panels.related",
    "registrations.views.panels.tickets",
]
"""The parts of a resource's page, from any app."""
FORM_RENDERER = "django.forms.renderers.TemplatesSetting"
DJANGO_TABLES2_TEMPLATE = "pages/table.html"
STATIC_URL = "/static/"
STATICFILES_DIRS = [ASSET_DIR / "static"]
WHITENOISE_USE_FINDERS = True
TIME_ZONE = "America/Los_Angeles"
USE_I18N = False
FORMAT_MODULE_PATH = "ulr_portal.pages.formats"

# REST

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": ["knox.auth.TokenAuthentication"],
    "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticated"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_CONTENT_NEGOTIATION_CLASS": "ulr_portal.api.negotiation.AlwaysJson",
    "DEFAULT_FILTER_BACKENDS": ["django_filters.rest_framework.DjangoFilterBackend"],
    "DEFAULT_PAGINATION_CLASS": "ulr_portal.api.paging.Pages",
    "DEFAULT_SCHEMA_CLASS": "ulr_portal.api.schema.PortalSchema",
    "DEFAULT_THROTTLE_CLASSES": ["rest_framework.throttling.UserRateThrottle"],
    "DEFAULT_THROTTLE_RATES": {"user": env.str("ULR_API_RATE", "3000/minute")},
    "NUM_PROXIES": ALLAUTH_TRUSTED_PROXY_COUNT,
    "DEFAULT_METADATA_CLASS": None,
    "EXCEPTION_HANDLER": "drf_standardized_errors.handler.exception_handler",
    "URL_FORMAT_OVERRIDE": None,
    "TEST_REQUEST_DEFAULT_FORMAT": "json",
}
KNOX_TOKEN_MODEL = "knox.AuthToken"
REST_KNOX = {"AUTH_HEADER_PREFIX": "Bearer"}
DRF_STANDARDIZED_ERRORS = {"EXCEPTION_HANDLER_CLASS": "ulr_portal.api.errors.RefusalHandler"}
SPECTACULAR_SETTINGS = {
    "TITLE": "ULR Portal API",
    "DESCRIPTION": "Register use limits and load them into the Master File. Independent software, not CAISO's.",
    "VERSION": "1",
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "SERVE_INCLUDE_SCHEMA": False,
    "SERVE_AUTHENTICATION": [],
    "COMPONENT_SPLIT_REQUEST": True,
    "POSTPROCESSING_HOOKS": [],
    "SWAGGER_UI_SETTINGS": {"docExpansion": "none", "deepLinking": True, "filter": True},
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "SIDECAR",
}

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"json": {"()": "ulr_portal.operations.logs.JsonFormatter"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "json"}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {
        "django": {"handlers": [], "level": "ERROR"},
        "waitress.queue": {"level": "ERROR"},
        "ulr_portal": {"level": env.str("ULR_LOG_LEVEL", "INFO" if REDIS_URL else "WARNING").upper()},
    },
}
