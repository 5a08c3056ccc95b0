"""The OpenAPI schema, and the changes to it that would break a client of an earlier one."""

import json
from enum import Enum

from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.renderers import OpenApiJsonRenderer


class Side(Enum):
    REQUEST = "request"
    RESPONSE = "response"


def current():
    schema = SchemaGenerator().get_schema(request=None, public=True)
    return json.loads(OpenApiJsonRenderer().render(schema, renderer_context={}))


def breaks(old, new):
    old_paths = expanded(old["paths"], old)
    new_paths = expanded(new["paths"], new)
    for path, operations in old_paths.items():
        if path not in new_paths:
            yield f"{path} is gone"
            continue
        for method, operation in operations.items():
            place = f"{method.upper()} {path}"
            if method not in new_paths[path]:
                yield f"{place} is gone"
                continue
            yield from parameter_breaks(place, operation, new_paths[path][method])
            yield from request_breaks(place, operation, new_paths[path][method])
            yield from response_breaks(place, operation, new_paths[path][method])


def expanded(node, document, inside=()):
    """With each reference replaced by what it names, so that a component may be renamed."""
    if isinstance(node, list):
        return [expanded(item, document, inside) for item in node]
    if not isinstance(node, dict):
        return node
    if "$ref" in node:
        name = node["$ref"].removeprefix("#/components/schemas/")
        if name in inside:  # A component that holds itself is compared at its first level.
            return {}
        return expanded(document["components"]["schemas"][name], document, (*inside, name))
    result = {key: expanded(value, document, inside) for key, value in node.items()}
    # A reference can take `nullable` or a description only inside an `allOf` of one.
    if len(result.get("allOf", [])) == 1:
        (wrapped,) = result.pop("allOf")
        return wrapped | result
    return result


def parameters_of(operation):
    return {f"{one['in']} parameter {one['name']}": one for one in operation.get("parameters", [])}


def parameter_breaks(place, old, new):
    old_parameters = parameters_of(old)
    new_parameters = parameters_of(new)
    for name, parameter in old_parameters.items():
        if name in new_parameters:
            schema = new_parameters[name]["schema"]
            yield from value_breaks(f"{place} {name}", parameter["schema"], schema, Side.REQUEST)
        else:
            yield f"{place} {name} is gone"
    for name, parameter in new_parameters.items():
        if parameter.get("required") and not old_parameters.get(name, {}).get("required"):
            yield f"{place} {name} is newly required"


def request_breaks(place, old, new):
    old_body = old.get("requestBody", {})
    new_body = new.get("requestBody", {})
    if new_body.get("required") and not old_body.get("required"):
        yield f"{place} request is newly required"
    yield from content_breaks(f"{place} request", old_body, new_body, Side.REQUEST)


def response_breaks(place, old, new):
    for status, response in old["responses"].items():
        here = f"{place} response {status}"
        if status in new["responses"]:
            yield from content_breaks(here, response, new["responses"][status], Side.RESPONSE)
        else:
            yield f"{here} is gone"


def content_breaks(place, old, new, side):
    new_content = new.get("content", {})
    for media_type, content in old.get("content", {}).items():
        here = f"{place} {media_type}"
        if media_type in new_content:
            yield from value_breaks(here, content["schema"], new_content[media_type]["schema"], side)
        else:
            yield f"{here} is gone"


def value_breaks(place, old, new, side):
    for keyword in ("type", "format"):
        if keyword in old and old[keyword] != new.get(keyword):
            yield f"{place} changed its {keyword} from {old[keyword]} to {new.get(keyword)}"
            return
    for value in old.get("enum", []):
        if "enum" in new and value not in new["enum"]:
            yield f"{place} lost the value {value}"
    if side is Side.REQUEST:
        yield from new_demands(place, old, new)
    else:
        yield from lost_assurances(place, old, new)
    yield from part_breaks(place, old, new, side)


def new_demands(place, old, new):
    for name in new.get("required", []):
        if name not in old.get("required", []):
            yield f"{place} > {name} is newly required"
    if old.get("nullable") and not new.get("nullable"):
        yield f"{place} may no longer be null"
    if "enum" in new and "enum" not in old:
        yield f"{place} now takes only listed values"


def lost_assurances(place, old, new):
    for name in old.get("required", []):
        if name in new.get("properties", {}) and name not in new.get("required", []):
            yield f"{place} > {name} may now be left out"
    if "type" in old and new.get("nullable") and not old.get("nullable"):
        yield f"{place} may now be null"


def part_breaks(place, old, new, side):
    """The fields of an object, the items of a list or a map, and the forms that a value may take."""
    new_fields = new.get("properties", {})
    for name, field in old.get("properties", {}).items():
        if name in new_fields:
            yield from value_breaks(f"{place} > {name}", field, new_fields[name], side)
        else:
            yield f"{place} > {name} is gone"
    for keyword in ("items", "additionalProperties"):
        if keyword in old:
            yield from value_breaks(f"{place} > each", old[keyword], new.get(keyword, {}), side)
    for keyword in ("oneOf", "anyOf", "allOf"):
        for number, form in enumerate(old.get(keyword, []), 1):
            successors = new.get(keyword, [new])
            if all(list(value_breaks(place, form, successor, side)) for successor in successors):
                yield f"{place} lost its form {number}"
