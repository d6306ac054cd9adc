"""Sizes beyond which input is refused at once. All are well above real use."""

MAX_SCENARIO_BYTES = 10_000_000
MAX_TABLE_BYTES = 250_000_000
MAX_WORKBOOK_CELLS = 10_000_000  # from A1 to the last cell of each sheet
MAX_ARCHIVE_FILES = 1_000
MAX_UNPACKED_BYTES = 250_000_000  # of all the files in one archive
MAX_XML_DEPTH = 100
MAX_XML_ELEMENTS = 5_000_000
MAX_WKT_DEPTH = 20
MAX_LONGITUDE_DEG = 1_080  # east or west; a web map that is panned round the Earth counts on past 360
MAX_RING_TURNS = 100  # round the Earth
MAX_ORBIT_FILES = 100_000  # in a folder, or that fit a pattern
MAX_SATELLITES = 20_000
MAX_STATIONS = 10_000
MAX_MASK_POINTS = 10_000  # of one station's horizon mask
MAX_ANTENNAS = 10_000
MAX_BOOKING_S = 1_000_000  # of a set-up, and of the shortest booking
MAX_CYCLES = 100_000
MAX_SATELLITE_CYCLES = 20_000_000
MAX_DEADLINE_CYCLES = 10_000
MAX_PRODUCTS = 1_000
MAX_STAGES = 8
MAX_PRIORITY = 1_000_000
PRIORITY_DECIMALS = 3  # so that values add up exactly, as whole numbers of the last decimal
MAX_SERVICES = 1_000_000_000
MAX_CAPTURES = 50_000_000  # services that each have a time of their own
MAX_IMAGES = 50_000_000  # computed from orbits; each is a row in memory
MAX_ORBIT_DAYS = 366  # where contacts are computed
MAX_NAME_LENGTH = 200
# These two keep products and quotients of users' numbers finite, and counts within 64 bits.
MAX_QUANTITY = 1e12
MIN_QUANTITY = 1e-6
