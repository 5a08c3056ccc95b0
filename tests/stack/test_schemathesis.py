"""Seeded requests from the OpenAPI schema: no 5xx, and no reply that breaks the schema."""

import subprocess

import pytest

from tests.servers import BIN, command, serving

CHECKS = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"
# Without these, nearly every request below a ticket or a resource would end at a 404.
CONFIG = """
[parameters]
"path.number" = 10000007
"path.res_id" = "MESA_PEAKER_1"
"""


@pytest.mark.parametrize("user", ["coordinator", "reviewer"])
def test_the_api_holds_to_its_schema(demo_folder, tmp_path, user):
    (tmp_path / "schemathesis.toml").write_text(CONFIG)
    with serving(data := demo_folder(), ULR_API_RATE="100000/minute") as server:
        token = command(data, "create-token", user).stdout.strip()
        call = [
            BIN / "schemathesis",
            "run",
            f"{server.url}/api/v1/schema/",
            "--header",
            f"Authorization: Bearer {token}",
        ]
        call += ["--checks", CHECKS, "--seed", "1", "--max-examples", "4", "--phases", "fuzzing"]
        call += ["--generation-database", "none", "--suppress-health-check", "all"]
        call += ["--exclude-path", "/api/v1/tokens/{id}/"]  # It would revoke the token in use.
        done = subprocess.run(call, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-6000:] + done.stderr
