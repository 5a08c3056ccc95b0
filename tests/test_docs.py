import re

import pytest

from tests.needs import ROOT
from tests.reference import refreshed, rules_in

PAGES = sorted((ROOT / "docs").glob("*.md"))


@pytest.mark.parametrize("page", [ROOT / "README.md", *PAGES], ids=lambda page: page.name)
def test_a_page_matches_the_code_and_its_links_lead_somewhere(page):
    text = page.read_text()
    assert text == refreshed(text), "Run: python -m tests.reference"
    assert [
        link for link in re.findall(r"\]\((?!http)([^)#]+)", text) if not (page.parent / link).exists()
    ] == []


def test_the_readme_lists_every_page():
    assert [
        page.name for page in PAGES if f"(docs/{page.name})" not in (ROOT / "README.md").read_text()
    ] == []


def test_every_finding_is_in_the_docs():
    manual = "".join(page.read_text() for page in PAGES)
    paths = [*ROOT.glob("[!.]*/rules/*.py"), *ROOT.glob("ulr_portal/sheets/*.py")]
    modules = [".".join(path.relative_to(ROOT).with_suffix("").parts) for path in paths]
    found = {rule.code for module in modules for rule in rules_in(module)}
    assert len(found) > 30
    assert sorted(code for code in found if f"`{code}`" not in manual) == []
