"""The findings that any uploaded file can get."""

from ulr_portal.sheets.findings import error, warning

PORTAL = "Portal"

UNREADABLE_FILE = error("unreadable-file", PORTAL, "The file is empty, damaged, locked or no spreadsheet")
FILE_TOO_LARGE = error("file-too-large", PORTAL, "The file is past the size limit, packed or unpacked")
TOO_MANY_ROWS = error("too-many-rows", PORTAL, "A sheet is past the row limit")
STRAY_CELL = error("stray-cell", PORTAL, "A filled cell lies far outside the table")
AMBIGUOUS_SHEET = error("ambiguous-sheet", PORTAL, "Two sheets both hold the table")
MISSING_COLUMN = error("missing-column", PORTAL, "A needed column is absent")
DUPLICATE_COLUMN = error("duplicate-column", PORTAL, "Two columns have the same meaning")
EXTRA_COLUMN = warning("extra-column", PORTAL, "An unknown column holds data, which is ignored")
NO_ROWS = error("no-rows", PORTAL, "There is a header and no data")
NOTE_ROW = warning("note-row", PORTAL, "An instruction row or a caption was passed over")
RAGGED_ROW = error("ragged-row", PORTAL, "A CSV line has more values than the header")
UNREADABLE_CELL = error("unreadable-cell", PORTAL, "An error value, or a formula with no saved result")
REQUIRED = error("required", PORTAL, "A needed cell is blank")
TOO_LONG = error("too-long", PORTAL, "A text is longer than its column allows")
BAD_DATE = error("bad-date", PORTAL, "Not a date between 1950 and 2199")
AMBIGUOUS_DATE = error("ambiguous-date", PORTAL, "A date may be day first")
AMBIGUOUS_HOUR = error(
    "ambiguous-hour", PORTAL, "A Pacific time with no offset, in an hour that came twice or never"
)
BAD_NUMBER = error("bad-number", PORTAL, "Not a number, or one that reads two ways")

GIVEN_UP = error("not-processed", PORTAL, "The portal failed on the file several times, and gave up")
NOT_PROCESSED = GIVEN_UP.at(
    None,
    "The portal could not process this file, after several tries.",
    "Send it again. If that fails too, tell your administrator.",
)
