"""Bounds on input, far above real use. `docs/limits.md` states them."""

FILE_BYTES = 8 * 2**30
UNPACKED_BYTES = 8 * 2**30
WORKBOOK_BYTES = 512 * 2**20  # unpacked: a workbook is read whole into memory
SCENARIO_BYTES = 4 * 2**20
ZONES = 200_000
FIRST_YEAR = 1700
LAST_YEAR = 3200
HORIZON_YEARS = 1_000
DRAWS = 100_000
SAMPLES = 5_000  # in each Markov chain
EXTENDS_DEPTH = 20
PACKING_RATIO = 300  # unpacked to packed size, past the first 64 MiB; real tables reach about 30
ARCHIVE_FILES = 1_000
SHEET_CELLS = 30_000_000  # from A1 to the last cell with a value
LINE_BYTES = 2**20
COLUMNS = 20_000
REPORT_BYTES = 50 * 10**6  # as estimated before it is made
REPORT_RUNS = 8  # as many as there are colours that can be told apart
