"""Names as expat gives them, and XML literals written from them."""

from xml.sax.saxutils import escape

SEPARATOR = "\x01"
"""Between a name's namespace, local part and prefix. It cannot occur in XML."""

_IN_TEXT = {"\r": "&#xD;"}
_IN_VALUES = str.maketrans(
    {"&": "&amp;", "<": "&lt;", '"': "&quot;", "\t": "&#x9;", "\n": "&#xA;", "\r": "&#xD;"}
)


def name_parts(name: str) -> tuple[str, str, str]:
    """The namespace, the local part and the prefix."""
    parts = name.split(SEPARATOR)
    return ("", name, "") if len(parts) == 1 else (parts[0], parts[1], "".join(parts[2:]))


def as_written(name: str) -> str:
    _, local, prefix = name_parts(name)
    return f"{prefix}:{local}" if prefix else local


class XmlLiteral:
    """Markup in exclusive canonical form, which declares each namespace where it is first used."""

    def __init__(self) -> None:
        self.pieces: list[str] = []
        self.open: list[tuple[str, dict[str, str]]] = []

    def start(self, name: str, attributes: dict[str, str]) -> None:
        declared = self.open[-1][1] if self.open else {}
        qualified = [name, *(each for each in attributes if SEPARATOR in each)]
        used = {prefix: space for space, _, prefix in map(name_parts, qualified) if prefix != "xml"}
        pairs = [
            (f"xmlns:{prefix}" if prefix else "xmlns", space)
            for prefix, space in sorted(used.items())
            if declared.get(prefix, "") != space
        ]
        pairs += [(as_written(key), attributes[key]) for key in sorted(attributes, key=name_parts)]
        written = "".join(f' {key}="{value.translate(_IN_VALUES)}"' for key, value in pairs)
        self.pieces.append(f"<{as_written(name)}{written}>")
        self.open.append((as_written(name), declared | used))

    def end(self) -> None:
        self.pieces.append(f"</{self.open.pop()[0]}>")

    def text(self, text: str) -> None:
        self.pieces.append(escape(text, _IN_TEXT))
