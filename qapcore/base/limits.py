"""The largest input that is accepted."""

FILE_MB = 25
UNPACKED_MB = 250
ROWS = 500_000
# A log as text is read by columns, so it may be larger.
LOG_MB = 400
LOG_ROWS = 2_000_000
LOG_CELLS = 60_000_000
STATIONS = 1_000
LOCATIONS = 1_000
FLOOR_CELLS = 250_000
# The shortest walk to every cell is kept for every location.
FLOOR_CELLS_BY_LOCATIONS = 30_000_000
# Walks around rows are found between all corners of rows and walls.
ROWS_ON_FLOOR, CORNERS = 200, 2_000
# In percent. At 100, trips would count for nothing.
WEIGHT_OF_WISHES = 99
VARIATION = 5
# One rush is simulated whole, with all who are in it at once.
RUSH_VISITS, RUSH_USES = 500_000, 5_000_000
PICTURE_MB = 10
PICTURE_MEGAPIXELS = 40
DRAWING_MB = 100
# Those in the file; those once every block is counted as often as it is used; and their straight pieces.
DRAWING_ENTITIES, PLACED_ENTITIES, DRAWING_LINES = 500_000, 2_000_000, 8_000_000
BLOCK_NESTING = 32
PDF_MB, PDF_PAGES = 100, 500
MB = 1024 * 1024
# Products of two such numbers, summed over a million pairs, stay far inside floating-point range.
LARGEST_NUMBER = 1e15
