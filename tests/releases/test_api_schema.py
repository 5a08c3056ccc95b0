from copy import deepcopy

import pytest

from tests.releases import api_schema
from tests.releases.stored import RELEASES


@pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)
def test_the_api_keeps_what_the_release_offered(release):
    lines = list(api_schema.breaks(release.read("api-schema"), api_schema.current()))
    assert not lines, "\n".join(lines)


def json_of(component):
    return {"content": {"application/json": {"schema": {"$ref": f"#/components/schemas/{component}"}}}}


SMALL = {
    "paths": {
        "/rows/": {
            "post": {
                "parameters": [{"in": "query", "name": "q", "schema": {"type": "string"}}],
                "requestBody": json_of("Input"),
                "responses": {"200": json_of("Page")},
            }
        }
    },
    "components": {
        "schemas": {
            "Input": {"type": "object", "properties": {"note": {"type": "string", "nullable": True}}},
            "Page": {"type": "array", "items": {"allOf": [{"$ref": "#/components/schemas/Row"}]}},
            "Row": {
                "type": "object",
                "required": ["state"],
                "properties": {
                    "state": {"type": "string", "enum": ["open", "closed"]},
                    "day": {"type": "string", "format": "date"},
                    "cell": {"oneOf": [{"type": "string"}, {"type": "number"}]},
                    "parent": {"$ref": "#/components/schemas/Row"},
                },
            },
        }
    },
}
GONE = object()
POST = ("paths", "/rows/", "post")
INPUT = ("components", "schemas", "Input")
NOTE = (*INPUT, "properties", "note")
ROW = ("components", "schemas", "Row")
FIELDS = (*ROW, "properties")
IN_REQUEST = "POST /rows/ request application/json"
IN_ROW = "POST /rows/ response 200 application/json > each"


def breaks_after_setting(keys, value):
    doctored = deepcopy(SMALL)
    parent = doctored
    for key in keys[:-1]:
        parent = parent[key]
    if value is GONE:
        del parent[keys[-1]]
    else:
        parent[keys[-1]] = value
    return list(api_schema.breaks(SMALL, doctored))


@pytest.mark.parametrize(
    ("keys", "value", "expected"),
    [
        (("paths", "/rows/"), GONE, "/rows/ is gone"),
        (POST, GONE, "POST /rows/ is gone"),
        ((*POST, "parameters"), GONE, "POST /rows/ query parameter q is gone"),
        ((*POST, "parameters", 0, "required"), True, "POST /rows/ query parameter q is newly required"),
        (
            (*POST, "parameters", 0, "schema", "type"),
            "integer",
            "POST /rows/ query parameter q changed its type from string to integer",
        ),
        ((*POST, "requestBody"), GONE, f"{IN_REQUEST} is gone"),
        ((*POST, "requestBody", "required"), True, "POST /rows/ request is newly required"),
        ((*POST, "responses", "200"), GONE, "POST /rows/ response 200 is gone"),
        (NOTE, GONE, f"{IN_REQUEST} > note is gone"),
        ((*INPUT, "required"), ["note"], f"{IN_REQUEST} > note is newly required"),
        ((*NOTE, "nullable"), GONE, f"{IN_REQUEST} > note may no longer be null"),
        ((*NOTE, "enum"), ["yes"], f"{IN_REQUEST} > note now takes only listed values"),
        ((*FIELDS, "state"), GONE, f"{IN_ROW} > state is gone"),
        ((*FIELDS, "state", "enum"), ["open"], f"{IN_ROW} > state lost the value closed"),
        ((*FIELDS, "state", "nullable"), True, f"{IN_ROW} > state may now be null"),
        ((*ROW, "required"), GONE, f"{IN_ROW} > state may now be left out"),
        ((*FIELDS, "day", "type"), "integer", f"{IN_ROW} > day changed its type from string to integer"),
        ((*FIELDS, "day", "format"), "time", f"{IN_ROW} > day changed its format from date to time"),
        ((*FIELDS, "cell"), {"type": "string"}, f"{IN_ROW} > cell lost its form 2"),
    ],
)
def test_a_break_is_told(keys, value, expected):
    assert breaks_after_setting(keys, value) == [expected]


@pytest.mark.parametrize(
    ("keys", "value"),
    [
        (("paths", "/more/"), {"get": {}}),
        ((*INPUT, "properties", "reason"), {"type": "string"}),
        ((*FIELDS, "term"), {"type": "integer"}),
        ((*ROW, "required"), ["state", "day"]),
        ((*FIELDS, "state", "enum"), ["open", "closed", "revoked"]),
        (("components", "schemas", "Page", "items"), {"$ref": "#/components/schemas/Row"}),
    ],
)
def test_an_addition_passes(keys, value):
    assert breaks_after_setting(keys, value) == []
