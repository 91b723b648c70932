"""RDF/XML, with the mistakes that publishers are known to make put right first."""

import re
from collections import Counter

import pyoxigraph as ox

from ldtui.formats.lenient import parse_leniently, parse_strictly
from ldtui.formats.parsed import Problem, Statements, UnreadableError
from ldtui.rdf.ceilings import DEEPEST_NESTING, LARGEST_ENTITY_EXPANSION, TOO_DEEP

_DECLARATION = re.compile(rb"\A\s*<\?xml[^>]*\?>")
_ENTITY = re.compile(rb"""<\s*!?\s*ENTITY\s*(?:%\s*)?([^\s<]++)\s+(?:"([^"]*+)"|'([^']*+)')""")
_REFERENCE = re.compile(rb"&([^\s&;#]++);")
_TAG = re.compile(
    rb"<!--.*?(?:-->|\Z)|<!\[CDATA\[.*?(?:\]\]>|\Z)|<(/?)[^!?<>](?:[^<>\"']++|\"[^\"<]*+\"|'[^'<]*+')*+>",
    re.DOTALL,
)
_NODE_ID = re.compile(rb"""(:nodeID\s*=\s*["'])""")
_EMPTY_LANGUAGE = re.compile(rb"""\sxml:lang\s*=\s*(?:""|'')""")
_BARE_AMPERSAND = re.compile(rb"(<!\[CDATA\[.*?(?:\]\]>|\Z))|&(?![\w.:#-]+;)", re.DOTALL)


def read_rdfxml(data: bytes, base: str) -> Statements:
    # The text is UTF-8 by now, whatever it declares.
    data = _DECLARATION.sub(b"", data)
    _check_entities(data)
    unclosed = _open_elements(data)
    try:
        result = Statements(parse_strictly(data, ox.RdfFormat.RDF_XML, base), [])
    except SyntaxError:
        result = parse_leniently(_repaired(data), ox.RdfFormat.RDF_XML, base)
    if unclosed and not result.problems:
        result.problems.append(Problem(data.count(b"\n") + 1, "the document ends too soon"))
    return result


def _repaired(data: bytes) -> bytes:
    data = _NODE_ID.sub(rb"\1n", data)
    data = _EMPTY_LANGUAGE.sub(b"", data)
    return _BARE_AMPERSAND.sub(lambda found: found[1] or b"&amp;", data)


def _check_entities(data: bytes) -> None:
    """Works out how far the entities would expand, without expanding them."""
    if b"ENTITY" not in data:
        return
    sizes: dict[bytes, int] = {}

    def expansion(text: bytes) -> int:
        uses = Counter(found[1] for found in _REFERENCE.finditer(text))
        return sum(sizes.get(name, 0) * count for name, count in uses.items())

    total = 0
    for found in _ENTITY.finditer(data):
        value = found[2] or found[3] or b""
        size = len(value) + expansion(value)
        sizes[found[1]] = max(size, sizes.get(found[1], 0))
        total += size
        if total > LARGEST_ENTITY_EXPANSION:
            break
    if total + expansion(data) > LARGEST_ENTITY_EXPANSION:
        limit = LARGEST_ENTITY_EXPANSION // 2**20
        raise UnreadableError(f"its XML entities expand beyond the limit of {limit} MB")


def _open_elements(data: bytes) -> int:
    depth = 0
    for found in _TAG.finditer(data):
        if found[1]:
            depth -= 1
        elif found[1] is not None and not found[0].endswith(b"/>"):
            depth += 1
            if depth > DEEPEST_NESTING:
                raise UnreadableError(TOO_DEEP)
    return depth
