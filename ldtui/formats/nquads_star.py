"""RDF-star's N-Triples and N-Quads, in which `<< s p o >>` is one thing wherever it stands."""

import hashlib
import re

from ldtui.formats.turtle_spans import TERM
from ldtui.rdf.terms import RDF

_TOKEN = re.compile(rf"<<\(?|\)?>>|{TERM}|#[^\r\n]*+|\S")


def without_star(text: str) -> str:
    """In RDF 1.2, with one reifier for each triple. A line that is faulty stays as it is."""
    return "\n".join(map(_line_without_star, text.split("\n")))


def _line_without_star(line: str) -> str:
    if "<<" not in line:
        return line
    stack: list[list[str]] = [[]]
    reifying = []
    for token in _TOKEN.findall(line):
        if token == "<<":
            stack.append([])
        elif token == ">>" and len(stack) > 1:
            triple = " ".join(stack.pop())
            reifier = f"_:star{hashlib.sha256(triple.encode()).hexdigest()[:32]}"
            reifying.append(f"{reifier} <{RDF}reifies> <<( {triple} )>>")
            stack[-1].append(reifier)
        elif token[0] != "#":
            stack[-1].append(token)
    terms = stack[0]
    if not reifying or len(stack) > 1 or len(terms) not in (4, 5) or terms[-1] != ".":
        return line
    return "\n".join([" ".join(terms), *(" ".join([each, *terms[3:]]) for each in reifying)])
