"""The most that the readers accept. docs/formats.md states the same figures."""

from dscert.model.units import DAY

MIB = 2**20

# Files
FILE_BYTES = 256 * MIB
RULES_BYTES = MIB
KEY_PARTS = 16  # of a dotted key in TOML
JSON_BYTES = 128 * MIB
JSON_VALUES = 6_000_000
UNPACKED_BYTES = 1024 * MIB  # of a zip or a workbook

# Tables
ELEMENTS = 500_000
TASKS = ELEMENTS // 3  # from an import, which gives each a sign-on and a sign-off
LINKS = 5_000_000
DEPOTS_WITH_ROOM = 10  # links.csv may have its rows and bytes once for each depot, up to so many
DUTIES = 1_000_000
COLUMNS = 1_000
SHEET_ROWS = 2**20
CELLS = 50_000_000
EVENTS_OF_A_RUN = 1_000

# Rules
PARTS = 6  # of a duty
BLOCKS = 8  # of a break rule
PATTERNS = 4  # of a driving rule
PAUSES = 4  # of each pattern
DRIVING_RULES = 3  # in one list
DUTY_BREAKS = 6  # in one list
BANDS = 6  # of gap_pay
SHARES_BY_LIMIT = 4  # that may count a duty type
VARIANTS = 200  # of a duty type
RELAXATIONS = 2_000

# Values
SECONDS = 14 * DAY
COUNT = 10_000
AMOUNT = 10**9
DECIMALS = 400  # more than any double needs
QUOTIENT = 1_000
QUOTIENT_DECIMALS = 3
WEIGHT = 10**6
WEIGHT_DECIMALS = 6
