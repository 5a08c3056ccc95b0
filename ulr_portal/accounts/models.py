from functools import cached_property
from typing import Any, ClassVar

from django.contrib.auth.models import AbstractUser, UserManager
from django.core.validators import RegexValidator
from django.db import models
from knox.models import AuthToken

from ulr_portal.refusals import ForbiddenError


class Role(models.TextChoices):
    COORDINATOR = "coordinator"
    REVIEWER = "reviewer"
    ADMINISTRATOR = "administrator"


class Company(models.Model):
    name = models.CharField(max_length=200, unique=True)

    class Meta:
        ordering = ["name"]
        verbose_name_plural = "companies"

    def __str__(self) -> str:
        return self.name


class SC(models.Model):
    """A scheduling coordinator ID. Everything that a coordinator may see hangs from one."""

    id = models.CharField(
        "SC ID",
        primary_key=True,
        max_length=32,
        validators=[RegexValidator(r"\A[A-Z0-9_-]+\Z", "Use capital letters, digits, _ and - only.")],
    )
    company = models.ForeignKey(Company, models.PROTECT, related_name="scs")

    class Meta:
        ordering = ["id"]
        verbose_name = "SC ID"

    def __str__(self) -> str:
        return self.id


class PortalUserManager(UserManager["User"]):
    def create_superuser(
        self, username: str, email: Any = None, password: Any = None, **extra: Any
    ) -> "User":
        return super().create_superuser(username, email, password, role=Role.ADMINISTRATOR, **extra)


class User(AbstractUser):
    role = models.CharField(max_length=16, choices=Role, default=Role.COORDINATOR)
    company = models.ForeignKey(Company, models.PROTECT, null=True, blank=True, related_name="users")
    scs = models.ManyToManyField(
        SC, blank=True, related_name="users", verbose_name="SC IDs", help_text="Those a coordinator acts for."
    )
    is_demo = models.BooleanField(default=False, editable=False)

    objects: ClassVar[PortalUserManager] = PortalUserManager()

    class Meta:
        ordering = ["username"]

    def save(self, *args: Any, **kwargs: Any) -> None:
        self.is_staff = self.is_superuser = self.is_administrator
        super().save(*args, **kwargs)

    @property
    def is_coordinator(self) -> bool:
        return self.role == Role.COORDINATOR

    @property
    def is_reviewer(self) -> bool:
        return self.role == Role.REVIEWER

    @property
    def is_administrator(self) -> bool:
        return self.role == Role.ADMINISTRATOR

    @cached_property
    def sc_ids(self) -> list[str]:
        """The SC IDs that this user acts for."""
        return list(self.scs.values_list("id", flat=True)) if self.is_coordinator else []

    def scope(self, field: str = "sc") -> models.Q:
        """Limits an SC's records: reviewers see all, coordinators their own, and administrators none."""
        return models.Q() if self.is_reviewer else models.Q(**{f"{field}__in": self.sc_ids})

    def must_be(self, role: str, to: str) -> None:
        if self.role != role:
            raise ForbiddenError("wrong-role", f"Only a user with the {role} role can {to}.")


class ApiToken(models.Model):
    """What a user calls a token. knox holds its hash and its expiry."""

    secret = models.OneToOneField(AuthToken, models.CASCADE, related_name="label")
    name = models.CharField(max_length=100)

    class Meta:
        ordering = ["-id"]
