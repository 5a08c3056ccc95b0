"""The tables in docs/ that come from the code's own declarations. `python -m tests.reference` rewrites them."""

import re
from importlib import import_module

from masterfile.rules.capability_list import CAPABILITY_LIST
from masterfile.rules.grdt_columns import TABS
from masterfile.rules.nyiso import CURVE, OFFER
from masterfile.rules.ulpdt import ULPDT
from masterfile.rules.use_plans import USE_PLAN
from registrations.rules.roster import ROSTER
from registrations.rules.workflow import OPEN, TRANSITIONS
from tests.needs import ROOT
from ulr_portal.sheets.findings import Rule
from usage.rules.layouts import OPERATION

BLOCK = re.compile(r"<!-- from the code: (.+?) -->\n.*?<!-- end -->", re.DOTALL)
LAYOUTS = {
    layout.name: layout
    for layout in (ULPDT, CAPABILITY_LIST, ROSTER, *TABS, *OPERATION, USE_PLAN, CURVE, OFFER)
}


def table(headings, rows):
    return "".join(f"| {' | '.join(cells)} |\n" for cells in (headings, ["---"] * len(headings), *rows))


def codes(words):
    return ", ".join(f"`{word}`" for word in words)


def rules_in(module):
    return [rule for rule in vars(import_module(module)).values() if isinstance(rule, Rule)]


def findings(*modules):
    rules = dict.fromkeys(rule for module in modules for rule in rules_in(module))
    return table(
        ["Code", "Kind", "When", "Source"], [[f"`{r.code}`", r.severity, r.when, r.source] for r in rules]
    )


def columns(*name):
    layout = LAYOUTS[" ".join(name)]
    rows = [
        [
            f"`{c.name}`",
            "yes" if c in layout.needed else "",
            c.help or c.label,
            codes([*c.aliases, *c.synonyms]),
        ]
        for c in layout.columns
    ]
    return table(["Column", "Needed", "Holds", "Other spellings"], rows)


def transitions():
    rows = [
        [
            f"`{t.name}`",
            t.role,
            "any open state" if t.sources == OPEN else codes(t.sources),
            f"`{t.target}`",
            t.note,
        ]
        for t in TRANSITIONS.values()
    ]
    arrows = "".join(f"  {s} --> {t.target}: {t.name}\n" for t in TRANSITIONS.values() for s in t.sources)
    listing = table(["Action", "By", "From", "To", "Its note must give"], rows)
    return f"{listing}\n```mermaid\nstateDiagram-v2\n{arrows}```\n"


BUILDERS = {"findings": findings, "columns": columns, "transitions": transitions}


def refreshed(text):
    def block(match):
        name, *arguments = match[1].split()
        return f"<!-- from the code: {match[1]} -->\n\n{BUILDERS[name](*arguments)}\n<!-- end -->"

    return BLOCK.sub(block, text)


if __name__ == "__main__":
    for page in (ROOT / "docs").glob("*.md"):
        page.write_text(refreshed(page.read_text()))
