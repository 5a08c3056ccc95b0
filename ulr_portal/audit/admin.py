from typing import Any

from django.contrib import admin
from django.db.models import Model, QuerySet

from ulr_portal.audit.services import changes_between, record


class AuditedAdmin(admin.ModelAdmin):
    """Puts what an administrator changes in the audit trail. The admin's views are transactions."""

    def save_model(self, request: Any, obj: Model, form: Any, change: bool) -> None:
        form.before = _snapshot(type(obj)._default_manager.get(pk=obj.pk)) if change else {}
        super().save_model(request, obj, form, change)

    def save_related(self, request: Any, form: Any, formsets: Any, change: bool) -> None:
        super().save_related(request, form, formsets, change)
        obj, action = form.instance, "changed" if change else "created"
        changes = changes_between(form.before, _snapshot(obj))
        record(request.user, obj, action, f"{action.title()} {obj._meta.verbose_name} {obj}", changes=changes)

    def delete_model(self, request: Any, obj: Model) -> None:
        changes = changes_between(_snapshot(obj), {})
        record(request.user, obj, "deleted", f"Deleted {obj._meta.verbose_name} {obj}", changes=changes)
        super().delete_model(request, obj)

    def delete_queryset(self, request: Any, queryset: QuerySet[Any]) -> None:
        for obj in queryset:
            self.delete_model(request, obj)


def _snapshot(obj: Model) -> dict[str, Any]:
    values = {f.name: f.value_to_string(obj) for f in obj._meta.fields if f.name != "password"}
    return values | {f.name: sorted(map(str, getattr(obj, f.name).all())) for f in obj._meta.many_to_many}
