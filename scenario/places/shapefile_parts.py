"""How a shapefile is known. This stands apart from its reader, which takes a while to import."""

import struct

SIGNATURE = struct.pack(">i", 9994)
COMPANIONS = (".shx", ".dbf", ".prj", ".cpg")
