"""Put questions to the REST API, inside this process. A question is a user's name, a space and a path."""

import hashlib
from functools import cache

from django.test import Client


@cache
def client():
    """Each new client would scan the static files again."""
    return Client()


def ask(question, tokens):
    """The status, with the JSON body or the hash of a file."""
    username, path = question.split(" ", 1)
    headers = {"Authorization": f"Bearer {tokens[username]}", "Host": "localhost"}
    response = client().get(path, headers=headers)
    if response["Content-Type"] == "application/json":
        return {"status": response.status_code, "body": response.json()}
    return {"status": response.status_code, "sha256": hashlib.sha256(response.getvalue()).hexdigest()}
