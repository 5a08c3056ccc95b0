"""Serializers for files, findings and rows."""

from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from ulr_portal.sheets.columns import Kind, Layout, squash
from ulr_portal.sheets.findings import Severity
from ulr_portal.sheets.limits import Limits


class FileSerializer(serializers.Serializer):
    name = serializers.CharField()
    size = serializers.IntegerField()
    sha256 = serializers.CharField()


class FindingSerializer(serializers.Serializer):
    code = serializers.CharField()
    severity = serializers.ChoiceField(list(map(str, Severity)))
    sheet = serializers.CharField(allow_null=True)
    cell = serializers.CharField(allow_null=True)
    message = serializers.CharField()
    fix = serializers.CharField()
    source = serializers.CharField()  # type: ignore[assignment]
    replacement = serializers.CharField(
        allow_null=True, help_text="The cell's right content, if there is one."
    )


@extend_schema_field(FindingSerializer(many=True))
class FindingsField(serializers.ReadOnlyField):
    """Findings are stored in the shape that they are served in."""


class ProgressSerializer(serializers.Serializer):
    percent = serializers.IntegerField()
    stage = serializers.CharField()


class CheckedFileSerializer(serializers.Serializer):
    file = FileSerializer()
    progress = ProgressSerializer(source="job", allow_null=True)
    created_at = serializers.DateTimeField()
    finished_at = serializers.DateTimeField(allow_null=True)
    row_count = serializers.IntegerField()
    error_count = serializers.IntegerField()
    warning_count = serializers.IntegerField()


def row_schema(layout: Layout, *, as_input: bool) -> dict[str, Any]:
    """A row in OpenAPI terms. Input is lenient, because its faults come back as findings."""
    properties: dict[str, Any] = {}
    for column in layout.columns:
        schema: dict[str, Any] = {
            "type": "string",
            "nullable": True,
            "description": f"{column.name}. {column.help}",
        }
        if column.kind is Kind.DATE:
            schema["format"] = "date"
        elif column.kind is Kind.NUMBER:
            schema["format"] = "decimal"
        elif column.choices and as_input:
            schema["enum"] = [*map(str, column.choices), None]
        properties[column.field] = schema
    return {"type": "object", "properties": properties}


def row_field(layout: Layout, ignored: tuple[str, ...] = ()) -> type[serializers.Field]:
    """A field that turns a JSON object into cells by field name. Keys may also be the template's headers."""
    keys = layout.by_heading | {squash(column.field): column for column in layout.columns}

    @extend_schema_field(row_schema(layout, as_input=True))
    class RowField(serializers.Field):
        def to_internal_value(self, data: Any) -> dict[str, Any]:
            if not isinstance(data, dict):
                raise serializers.ValidationError("Send each row as a JSON object.")
            cells = {}
            for key, value in data.items():
                if key in ignored:
                    continue
                column = keys.get(squash(key))
                if column is None or column.field in cells:
                    known = ", ".join(layout.by_field)
                    raise serializers.ValidationError(
                        f"{key!a} is unknown or repeated. Use: {known}.", "unknown"
                    )
                if isinstance(value, dict | list):
                    raise serializers.ValidationError(f"{column.field} must be text, a number or null.")
                cells[column.field] = "" if value is None else str(value).encode(errors="replace").decode()
            return cells

    return RowField


def rows_field(row: type[serializers.Field]) -> serializers.ListField:
    help_text = "Instead of a file. Findings name the cells of a template, where the first row is row 3."
    return serializers.ListField(
        child=row(), required=False, max_length=Limits.configured().rows, help_text=help_text
    )
