"""The largest input that is accepted."""

MB = 1024 * 1024  # in bytes

# Files of tables.
FILE_MB = 25
UNPACKED_MB = 250
ROWS = 500_000

# A log in a text file is read by columns, so it may be larger than other tables.
LOG_MB = 400
LOG_ROWS = 2_000_000
LOG_CELLS = 60_000_000

# The project.
STATIONS = 1_000
LOCATIONS = 1_000
# Products of two such numbers, summed over a million pairs, stay far inside floating-point range.
LARGEST_NUMBER = 1e15
WEIGHT_OF_WISHES = 99  # in percent; at 100, trips would count for nothing

# Drawn floors.
FLOOR_CELLS = 250_000
# Cells times locations, since the shortest walk to every cell is kept for every location.
FLOOR_CELLS_BY_LOCATIONS = 30_000_000

# Floors with rows. Walks around rows are found between all corners of rows and walls.
ROWS_ON_FLOOR = 200
CORNERS = 2_000

# Waiting. One rush is simulated whole, with everyone in it at once.
VARIATION = 5  # the setting Variation, as a share of the mean
RUSH_VISITS = 500_000
RUSH_USES = 5_000_000  # uses of a station, over all the visits

# Pictures, PDFs and DXF drawings.
PICTURE_MB = 10
PICTURE_MEGAPIXELS = 40
PDF_MB = 100
PDF_PAGES = 500
DRAWING_MB = 100
DRAWING_ENTITIES = 500_000  # as the file lists them
PLACED_ENTITIES = 2_000_000  # once every block is counted as often as it is used
DRAWING_LINES = 8_000_000  # the straight pieces of the placed entities
BLOCK_NESTING = 32  # levels of blocks within blocks
