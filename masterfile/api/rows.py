"""ULPDT rows in JSON. The template's column table drives both directions."""

from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from masterfile.rules.ulpdt import ULPDT, Limit, book_of
from ulr_portal.api.views import Input
from ulr_portal.files.api import row_field, row_schema, rows_field
from ulr_portal.sheets.book import Book
from ulr_portal.sheets.columns import Kind

RowField = row_field(ULPDT, ignored=("ticket",))


def _output_field(kind: Kind) -> serializers.Field:
    if kind is Kind.DATE:
        return serializers.DateField(read_only=True)
    return serializers.CharField(read_only=True, allow_null=True)


class LimitRecordSerializer(serializers.Serializer):
    """The template's columns, then the record's own fields."""

    def get_fields(self) -> dict[str, Any]:
        return {column.field: _output_field(column.kind) for column in ULPDT.columns} | super().get_fields()

    @property
    def _readable_fields(self) -> Any:
        return [field for name, field in self.fields.items() if name not in ULPDT.by_field]

    def to_representation(self, instance: Any) -> dict[str, Any]:
        return instance.limit_for(self.context["request"].user).as_dict() | super().to_representation(
            instance
        )


@extend_schema_field(row_schema(ULPDT, as_input=False))
class LimitField(serializers.ReadOnlyField):
    def to_representation(self, value: Limit) -> dict[str, Any]:
        return value.as_dict()


class FileOrRows(Input):
    """Validates to `upload`: the file, or the rows as a book."""

    file = serializers.FileField(required=False, allow_empty_file=True)
    rows = rows_field(RowField)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if ("file" in attrs) == ("rows" in attrs):
            raise serializers.ValidationError("Send either a file or rows, and not both.", "file-or-rows")
        upload = attrs.pop("file") if "file" in attrs else as_book(attrs.pop("rows"))
        return attrs | {"upload": upload}


def as_book(rows: list[dict[str, Any]]) -> Book:
    return book_of([row.get(field, "") for field in ULPDT.by_field] for row in rows)
