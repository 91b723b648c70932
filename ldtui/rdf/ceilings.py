"""Ceilings on what a document may cost. Each is far above real use."""

LARGEST_DOCUMENT = 64 * 2**20
"""Bytes, after decompression."""
LARGEST_ENTITY_EXPANSION = 64 * 2**20
LARGEST_EXPANSION = 256 * 2**20
"""Of triples with their IRIs in full. A large document may grow more, in proportion."""
DEEPEST_NESTING = 256
GREATEST_UNPACKING = 1100
"""How many times its size a local file may unpack to. gzip cannot reach this."""
LEAST_UNPACKED_LIMIT = 256 * 2**20

TOO_LARGE = f"larger than the limit of {LARGEST_DOCUMENT // 2**20} MB"
TOO_DEEP = f"nested deeper than the limit of {DEEPEST_NESTING}"
