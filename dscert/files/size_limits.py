"""The most that the readers accept. docs/formats.md states the same figures."""

FILE_BYTES = 256 * 2**20
RULES_BYTES = 2**20
KEY_PARTS = 16
JSON_BYTES, JSON_VALUES = 128 * 2**20, 6_000_000
UNPACKED_BYTES = 2**30

ELEMENTS = 500_000
TASKS = ELEMENTS // 3  # from an import, which gives each a sign-on and a sign-off
LINKS = 5_000_000
DEPOTS_WITH_ROOM = 10  # links.csv may have its rows and bytes once for each depot, up to so many
DUTIES = 1_000_000
COLUMNS = 1_000
SHEET_ROWS = 2**20
CELLS = 50_000_000
EVENTS_OF_A_RUN = 1_000

PARTS = 6
BLOCKS = 8
PATTERNS = PAUSES = 4  # of a driving rule, and of each pattern
DRIVING_RULES, DUTY_BREAKS = 3, 6  # in one list
RELAXATIONS = 2_000

SECONDS = 14 * 24 * 3600
COUNT = 10_000
AMOUNT = 10**9
DECIMALS = 400  # more than any double needs
QUOTIENT, QUOTIENT_DECIMALS = 1_000, 3
WEIGHT, WEIGHT_DECIMALS = 10**6, 6
