"""The package, installed outside the checkout. It borrows the dependencies that are here already."""

import re
import shutil
import subprocess
import sys
import sysconfig
import venv
from urllib.request import urlopen

import pytest

from tests.needs import ROOT, program
from tests.servers import serving


def run(*call, cwd=None):
    done = subprocess.run(call, cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_portal_serves_styled_pages(tmp_path, source):
    checkout, home = tmp_path / "checkout", tmp_path / "venv"
    shutil.copytree(ROOT, checkout, ignore=shutil.ignore_patterns(".*", "__pycache__", "tests", "dist"))
    if source == "wheel":
        run(sys.executable, "-m", "hatchling", "build", "--target", "wheel", cwd=checkout)
        (target,) = (checkout / "dist").glob("*.whl")
    else:
        git = [program("git"), "-c", "user.name=test", "-c", "user.email=test@example.org"]
        for step in (["init"], ["add", "."], ["commit", "-m", "A copy"]):
            run(*git, *step, cwd=checkout)
        target = f"git+{checkout.as_uri()}"
    venv.create(home)
    (packages,) = home.glob("lib/*/site-packages")
    # A path file inside a borrowed folder is not followed, so the checkout itself stays out of reach.
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    run(
        home / "bin/python",
        "-m",
        "pip",
        "install",
        "--no-deps",
        "--no-build-isolation",
        "--ignore-installed",
        target,
    )
    shutil.rmtree(checkout)
    assert (packages / "ulr_portal/templates/pages/base.html").exists()

    with serving(tmp_path, program=home / "bin/ulr-portal") as server:
        page = urlopen(server.url).read().decode()
        assert "Demo accounts" in page
        stylesheet = urlopen(server.url + re.search(r'stylesheet" href="([^"]+)', page)[1])
        assert stylesheet.headers.get_content_type() == "text/css"
        assert b"--navy" in stylesheet.read()
