"""Results of format 1 that were wrong, and stored values that a migration changes on purpose.

Each entry has the reason as its name, and lists lines as the failing test prints them. `*` stands for any text:

    "A status lasts two terms at most": [
        "answers > * > TEN_YEARS #1 > status_until was '2035-12-31' and is '2027-12-31'",
    ],
"""

CORRECTIONS = {}
