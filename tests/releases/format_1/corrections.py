"""Results of format 1 that were wrong, and stored values that a migration changes on purpose.

Each entry has the reason as its name, and lists lines as the failing test prints them. `*` stands for any text:

    "A status lasts two terms at most": [
        "answers > * > TEN_YEARS #1 > status_until was '2035-12-31' and is '2027-12-31'",
    ],
"""

CORRECTIONS = {
    "A renewal follows each limitation's own term, so START has no gap from January to June": [
        "tables > masterfile.authorisation > 32 > first_day was '2027-07-01' and is '2027-01-01'",
        "tables > registrations.decision > 23 > follow_up_on was '2027-07-01' and is '2027-01-01'",
        "answers > *authorisations/* > TWO_TICKETS_RENEWED #3 > effective was '2027-07-01' and is '2027-01-01'",
    ],
    "A limitation is due for renewal when its own term ends, though another keeps the flag at Y": [
        "answers > reviewer /api/v1/renewals/* > count was 14 and is 17",
        "answers > coordinator /api/v1/renewals/* > count was 12 and is 15",
        "answers > */renewals/* > TWO_* #2 is new",
        "answers > */renewals/* > TWO_* #1 > status_until was '2027-06-30' and is '2026-12-31'",
        "answers > */renewals/* > TWO_TICKETS_RENEWED #1 > status_until was '2028-06-30' and is '2027-12-31'",
        "answers > */agenda/* > action was 'Renew DROPPED and 3 more' and is 'Renew DROPPED and 5 more'",
        "answers > */agenda/* > detail was '*tatus *' and is 'The term *'",
    ],
    "A reviewer can revoke an approval": [
        "answers > reviewer /api/v1/tickets/*/ > body > actions > item #1 is new",
    ],
    "An ACC is asked for its pnode and its runback scheme": [
        "answers > */tickets/10000018/details/ > body > questions > pnode #1 is new",
        "answers > */accs/1/ > body > warnings > item #2 is new",
    ],
    "A NYISO class is asked for its limiting factor and its time at the emergency limit": [
        "answers > */tickets/10000019/details/ > body > questions > * #1 is new",
        "answers > */tickets/10000019/details/ > body > questions > measures #1 > help was *",
        "answers > */tickets/10000019/details/ > body > questions > contact #1 > help was *",
    ],
    "A balance covers its whole month as of that month's last day": [
        "answers > */usage/?as_of=2026-02-28* > TWO_TICKETS #1 > missing_hours was 648 and is 0",
    ],
}
