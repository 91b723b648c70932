"""The built-in prefixes, and shortening IRIs with them."""

import re
from collections.abc import Mapping

from ldtui.rdf.terms import (
    RDF,
    RDF_TYPE,
    XSD,
    Term,
    is_blank,
    is_iri,
    is_triple_term,
    literal_parts,
    terms_within,
)

BUILT_IN_PREFIXES = {
    "rdf": RDF,
    "rdfs": "http://www.w3.org/2000/01/rdf-schema#",
    "owl": "http://www.w3.org/2002/07/owl#",
    "xsd": XSD,
    "skos": "http://www.w3.org/2004/02/skos/core#",
    "foaf": "http://xmlns.com/foaf/0.1/",
    "dc": "http://purl.org/dc/elements/1.1/",
    "dcterms": "http://purl.org/dc/terms/",
    "dct": "http://purl.org/dc/terms/",
    "schema": "http://schema.org/",
    "prov": "http://www.w3.org/ns/prov#",
    "void": "http://rdfs.org/ns/void#",
    "ldp": "http://www.w3.org/ns/ldp#",
    "vcard": "http://www.w3.org/2006/vcard/ns#",
    "geo": "http://www.w3.org/2003/01/geo/wgs84_pos#",
    "gn": "http://www.geonames.org/ontology#",
    "dbo": "http://dbpedia.org/ontology/",
    "dbp": "http://dbpedia.org/property/",
    "dbr": "http://dbpedia.org/resource/",
    "dbc": "http://dbpedia.org/resource/Category:",
    "wd": "http://www.wikidata.org/entity/",
    "wdt": "http://www.wikidata.org/prop/direct/",
    "p": "http://www.wikidata.org/prop/",
    "ps": "http://www.wikidata.org/prop/statement/",
    "pq": "http://www.wikidata.org/prop/qualifier/",
    "wds": "http://www.wikidata.org/entity/statement/",
    "wdv": "http://www.wikidata.org/value/",
    "wdref": "http://www.wikidata.org/reference/",
    "wdno": "http://www.wikidata.org/prop/novalue/",
    "wdtn": "http://www.wikidata.org/prop/direct-normalized/",
    "wdata": "http://www.wikidata.org/wiki/Special:EntityData/",
    "wdsubgraph": "https://query.wikidata.org/subgraph/",
    "psv": "http://www.wikidata.org/prop/statement/value/",
    "psn": "http://www.wikidata.org/prop/statement/value-normalized/",
    "pqv": "http://www.wikidata.org/prop/qualifier/value/",
    "pqn": "http://www.wikidata.org/prop/qualifier/value-normalized/",
    "pr": "http://www.wikidata.org/prop/reference/",
    "prv": "http://www.wikidata.org/prop/reference/value/",
    "prn": "http://www.wikidata.org/prop/reference/value-normalized/",
    "wikibase": "http://wikiba.se/ontology#",
    "mediawiki": "https://www.mediawiki.org/ontology#",
    "mwapi": "https://www.mediawiki.org/ontology#API/",
    "bd": "http://www.bigdata.com/rdf#",
    "bds": "http://www.bigdata.com/rdf/search#",
    "gas": "http://www.bigdata.com/rdf/gas#",
    "hint": "http://www.bigdata.com/queryHints#",
    "geof": "http://www.opengis.net/def/function/geosparql/",
    "ontolex": "http://www.w3.org/ns/lemon/ontolex#",
    "cc": "http://creativecommons.org/ns#",
    "fn": "http://www.w3.org/2005/xpath-functions#",
    "sesame": "http://www.openrdf.org/schema/sesame#",
    "path": "urn:ldtui:path:",
    "dblp": "https://dblp.org/rdf/schema#",
    "yago": "http://yago-knowledge.org/resource/",
}

GEOSPARQL = "http://www.opengis.net/ont/geosparql#"

_PLAIN_LOCAL_NAME = re.compile(r"(?:\w(?:[\w.-]*[\w-])?)?")


def built_in(name: str) -> Term:
    """The IRI for a name such as `rdfs:label`."""
    prefix, local = name.split(":")
    return f"<{BUILT_IN_PREFIXES[prefix]}{local}>"


class Abbreviator:
    """Writes terms as a query with these prefixes and this base could spell them."""

    def __init__(self, prefixes: Mapping[str, str], base: str | None = None) -> None:
        # The longest namespace wins, and among equals the prefix declared first.
        self._namespaces = sorted(prefixes.items(), key=lambda entry: -len(entry[1]))
        self._folder = base[: base.rfind("/") + 1] if base else ""

    def name(self, term: Term) -> str:
        if is_blank(term):
            return term
        if is_triple_term(term):
            names = [each if each == "<<(" else self.name(each) for each in terms_within(term)]
            return " ".join(names) + " )>>" * names.count("<<(")
        if not is_iri(term):
            datatype = literal_parts(term).datatype
            if datatype is None:
                return term
            return term[: -len(datatype) - 2] + self.name(f"<{datatype}>")
        address = term[1:-1]
        for prefix, namespace in self._namespaces:
            if address.startswith(namespace):
                local = address[len(namespace) :]
                if _PLAIN_LOCAL_NAME.fullmatch(local):
                    return f"{prefix}:{local}"
        if self._folder and address.startswith(self._folder):
            relative = address[len(self._folder) :]
            if re.match(r"\w[^:/]*(/|$)", relative):
                return f"<{relative}>"
        return term

    def step(self, predicate: Term, inverse: bool) -> str:
        name = "a" if predicate == RDF_TYPE else self.name(predicate)
        return f"^{name}" if inverse else name
