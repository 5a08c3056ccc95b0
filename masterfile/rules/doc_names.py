"""What a DOC_NAME says besides its ticket: the document, and whether the value is fixed or dynamic."""

import re
from functools import lru_cache

from masterfile.rules.ulpdt import TICKET_REFERENCE

UNNAMED = "as registered"
"""Stands in for the name of another SC's document."""

# "page 10", "pp. 3-4, 7", "section 2.1(a)", "§ 4 and 5", "condition B.12"
_NUMBER = r"(?:[a-z]\.?)?\d[\w.()]*"
PLACE = re.compile(
    rf"(?:\b(?:pages?|pp?|pgs?|sections?|secs?|conditions?|paragraphs?|tables?)|§+)\.?\s*{_NUMBER}"
    rf"(?:\s*(?:[-,&\u2013]|and|to)\s*{_NUMBER})*"
)
# "fixed" or "dynamic" as a word of its own: not "fixed-bed", and not "dynamics"
VALUE_KIND = re.compile(r"(?<![\w-])(fixed|dynamic)(?![\w-])")
FILLERS = frozenset(["a", "an", "and", "at", "of", "on", "see", "the", "value", "values", "pdf"])


@lru_cache(maxsize=4096)
def says_dynamic(doc_name: str) -> bool | None:
    """Guidebook B.1: DOC_NAME tells whether the value is fixed or dynamic. None if it says neither, or both."""
    words = set(VALUE_KIND.findall(doc_name.lower()))
    if len(words) != 1:
        return None
    return "dynamic" in words


@lru_cache(maxsize=4096)
def document_words(doc_name: str) -> frozenset[str]:
    """The words that name the document: no ticket, page, section, "fixed" or "dynamic"."""
    text = TICKET_REFERENCE.sub(" ", doc_name).lower().replace(UNNAMED, " ")
    text = VALUE_KIND.sub(" ", PLACE.sub(" ", text))
    return frozenset(re.findall(r"[^\W_]+", text)) - FILLERS


def names_another_document(doc_name: str, approved: str) -> bool:
    """Guidebook 2.3.2, item 11c. A shorter name is the same document; one with new words is another."""
    known = document_words(approved)
    return bool(known) and not document_words(doc_name) <= known
