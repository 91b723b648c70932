"""Solid pods for a Publisher to serve: a read-only server of quads, and made-up people for it."""

from random import Random

import pyoxigraph as ox

from testbed.publisher import reply

ROOT = "http://pods.example/"
VOCABULARY = f"{ROOT}www.ldbc.eu/ldbc_socialnet/1.0/vocabulary/"
PREFIXES = (
    f"PREFIX snvoc: <{VOCABULARY}> PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#> "
    "PREFIX solid: <http://www.w3.org/ns/solid/terms#> "
    "PREFIX pim: <http://www.w3.org/ns/pim/space#> "
)
_CONTAINS = "<http://www.w3.org/ns/ldp#contains>"

# The "discover" kinds of query of the SolidBench benchmark, for the person at %(who)s.
DISCOVER = {
    "posts": """SELECT ?id ?date { ?m snvoc:hasCreator %(who)s ; a snvoc:Post ;
        snvoc:id ?id ; snvoc:creationDate ?date }""",
    "messages": """SELECT ?m ?date { ?m snvoc:hasCreator %(who)s ; snvoc:creationDate ?date .
        { ?m a snvoc:Post } UNION { ?m a snvoc:Comment } }""",
    "forums": """SELECT DISTINCT ?id ?title { ?m snvoc:hasCreator %(who)s .
        ?forum snvoc:containerOf ?m ; snvoc:id ?id ; snvoc:title ?title }""",
    "moderators": """SELECT DISTINCT ?first ?last { ?m snvoc:hasCreator %(who)s .
        ?forum snvoc:containerOf ?m ; snvoc:hasModerator ?moderator .
        ?moderator snvoc:firstName ?first ; snvoc:lastName ?last }""",
}

_FRIEND = "(snvoc:knows/snvoc:hasPerson|^(snvoc:knows/snvoc:hasPerson))"
_KINDS = "VALUES ?kind { snvoc:Post snvoc:Comment }"
_NAMED = "snvoc:id ?id ; snvoc:firstName ?first ; snvoc:lastName ?last"
_LATEST_OF_FRIENDS = f"""?m snvoc:hasCreator ?friend ; a ?kind ; snvoc:id ?message ;
    snvoc:content|snvoc:imageFile ?text ; snvoc:creationDate ?date . {_KINDS} ?friend {_NAMED}
    FILTER(YEAR(?date) <= 2012) }} ORDER BY DESC(?date) ?m LIMIT 20"""
_LIKED = f"""?m snvoc:hasCreator %(who)s ; a ?kind ; snvoc:id ?liked . {_KINDS}
    ?fan snvoc:likes ?like . ?like snvoc:hasPost|snvoc:hasComment ?m ; snvoc:creationDate ?date"""

# Its kinds whose rows lie in other people's pods. Short 7 is about the message at %(what)s.
ACROSS_PODS = {
    "short 3": f"""SELECT ?id ?first ?last ?since {{
        {{ %(who)s snvoc:knows ?k . ?k snvoc:hasPerson ?friend }} UNION
        {{ ?friend snvoc:knows ?k . ?k snvoc:hasPerson %(who)s }}
        ?k snvoc:creationDate ?since . ?friend {_NAMED} }}""",
    "short 7": f"""SELECT ?reply ?text ?id ?first ?last ?knows {{
        %(what)s snvoc:hasCreator ?writer . ?c snvoc:replyOf %(what)s ; a snvoc:Comment ;
        snvoc:id ?reply ; snvoc:content ?text ; snvoc:hasCreator ?by . ?by {_NAMED}
        OPTIONAL {{ ?writer {_FRIEND} ?by BIND(true AS ?yes) }}
        BIND(COALESCE(?yes, false) AS ?knows) }}""",
    "complex 2": f"""SELECT ?id ?first ?last ?message ?text ?date {{
        {{ SELECT DISTINCT ?friend {{ %(who)s {_FRIEND} ?friend }} }} {_LATEST_OF_FRIENDS}""",
    "complex 7": f"""SELECT ?id ?first ?last ?date ?message ?stranger {{
        {{ SELECT ?fan ?date (MIN(?liked) AS ?message) {{
            {{ SELECT ?fan (MAX(?date) AS ?latest) {{ {_LIKED} }} GROUP BY ?fan
               ORDER BY DESC(?latest) ?fan LIMIT 20 }}
            {_LIKED} FILTER(?date = ?latest) }} GROUP BY ?fan ?date }}
        ?fan {_NAMED} BIND(NOT EXISTS {{ %(who)s {_FRIEND} ?fan }} AS ?stranger) }}""",
    "complex 8": f"""SELECT ?id ?first ?last ?date ?reply ?text {{
        ?m snvoc:hasCreator %(who)s ; a ?kind . {_KINDS} ?c snvoc:replyOf ?m ; a snvoc:Comment ;
        snvoc:creationDate ?date ; snvoc:id ?reply ; snvoc:content ?text ; snvoc:hasCreator ?by .
        ?by {_NAMED} }} ORDER BY DESC(?date) ?reply LIMIT 20""",
    "complex 9": f"""SELECT ?id ?first ?last ?message ?text ?date {{
        {{ SELECT DISTINCT ?friend {{ %(who)s {_FRIEND}?/{_FRIEND} ?friend
           FILTER(?friend != %(who)s) }} }} {_LATEST_OF_FRIENDS}""",
}


class Pods:
    """Each named graph is a document, and each folder above one is a container that lists it."""

    def __init__(self, quads):
        self.store = ox.Store()
        self.documents = {}
        for quad in quads:
            self.store.add(ox.Quad(*quad.triple))
            self.documents.setdefault(quad.graph_name.value, []).append(f"{quad.triple} .\n")
        for url in list(self.documents):
            self.list(url)

    def list(self, url, statements=""):
        while url != ROOT:
            folder = url.removesuffix("/").rpartition("/")[0] + "/"
            line = f"<{folder}> {_CONTAINS} <{url}> .{statements}\n"
            if line not in self.documents.setdefault(folder, []):
                self.documents[folder].append(line)
            url, statements = folder, ""

    def document(self, path):
        lines = self.documents.get(ROOT + path[1:])
        return lines and "".join(lines).encode()

    def pages(self):
        paths = (url[len(ROOT) - 1 :] for url in self.documents)
        return {path: reply(self.document(path)) for path in paths}

    def rows(self, query):
        """What Oxigraph gives over all the pods together."""
        solutions = self.store.query(query)
        return sorted(tuple(str(row[name]) for name in solutions.variables) for row in solutions)


def webid(name):
    return f"<{ROOT}pods/{name}/profile/card#me>"


def pods_of(trig):
    return Pods(ox.parse(PREFIXES + trig, ox.RdfFormat.TRIG, base_iri=ROOT))


def made_up_pods(people, posts, seed=1):
    """Every other person has a type index. Posts are spread over documents in three ways."""
    random, graphs = Random(seed), []
    for person in range(people):
        pod, me = f"pods/{person}/", webid(person)
        profile = f"{me} pim:storage <{pod}> ; snvoc:firstName 'F{person}' ; snvoc:lastName 'L' ."
        if person % 2 == 0:
            profile += f"{me} solid:publicTypeIndex <{pod}settings/index> ."
            graphs.append(
                f"<{pod}settings/index> {{ "
                f"[] solid:forClass snvoc:Post ; solid:instanceContainer <{pod}posts/> . "
                f"[] solid:forClass snvoc:Comment ; solid:instance <{pod}comments> }}"
            )
        graphs.append(f"<{pod}profile/card> {{ {profile} }}")
        graphs.append(f"<{pod}noise/n> {{ <{pod}noise/n> snvoc:id 0 }}")
        graphs.append(
            f"<forums/{person}> {{ <forums/{person}> snvoc:id {person} ; "
            f"snvoc:title 'Forum {person}' ; snvoc:hasModerator {me} }}"
        )
        for n in range(posts):
            facts = f"snvoc:hasCreator {me} ; snvoc:id {n} ; snvoc:creationDate '{2000 + n}'"
            document = f"{pod}posts/{(n, n % 3, f'{n % 2}/{n}')[person % 3]}"
            post, forum = f"<{document}#p{n}>", f"<forums/{random.randrange(people)}>"
            graphs += [
                f"<{document}> {{ {post} a snvoc:Post ; {facts} ; rdfs:seeAlso {forum} }}",
                f"{forum} {{ {forum} snvoc:containerOf {post} }}",
            ]
            if n % 3 == 0:
                graphs.append(
                    f"<{pod}comments> {{ <{pod}comments#c{n}> a snvoc:Comment ; {facts} ; "
                    f"snvoc:replyOf {post} }}"
                )
    return pods_of("\n".join(graphs))
