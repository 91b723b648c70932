"""A publisher's aliases, which are known in advance and rewritten wherever they are read."""

from collections.abc import Collection, Iterable

from ldtui.rdf.terms import Term, Triple, is_iri
from ldtui.sources.publishers import Publisher


class Identity:
    """Gives each thing one IRI, where its publisher answers to several."""

    def __init__(self, publishers: Iterable[Publisher]) -> None:
        self._publishers = tuple(publishers)
        self._aliases = {
            f"<{alias}": f"<{publisher.iris}"
            for publisher in self._publishers
            for alias in publisher.aliases
        }
        self._any_alias = tuple(self._aliases)
        self._any_aliased = tuple(dict.fromkeys(self._aliases.values()))

    def term(self, term: Term) -> Term:
        if term.startswith(self._any_alias):
            alias = next(alias for alias in self._aliases if term.startswith(alias))
            return self._aliases[alias] + term[len(alias) :]
        return term

    def triples(self, triples: list[Triple]) -> list[Triple]:
        aliases = self._any_alias
        for index, (subject, predicate, value) in enumerate(triples):
            if subject.startswith(aliases) or value.startswith(aliases):
                triples[index] = self.term(subject), predicate, self.term(value)
        return triples

    def written(self, term: Term) -> tuple[Term, ...]:
        """The term, and every IRI that is rewritten to it."""
        if not term.startswith(self._any_aliased):
            return (term,)
        pairs = self._aliases.items()
        return term, *(alias + term[len(own) :] for alias, own in pairs if term.startswith(own))

    def prefixes_of(self, terms: Collection[Term]) -> list[tuple[str, str]]:
        """How the terms' publishers begin their IRIs, each with an alias that stands for it."""
        pairs = ((own, alias) for alias, own in self._aliases.items())
        return [
            (own[1:], alias[1:]) for own, alias in pairs if any(t.startswith(own) for t in terms)
        ]

    def pasted(self, term: Term) -> Term:
        """Also reads the URL of a page about a thing, as copied from a browser, as the thing."""
        if is_iri(term):
            for publisher in self._publishers:
                if thing := publisher.thing_at(term[1:-1]):
                    return f"<{thing}>"
        return self.term(term)


class ServerAliases(Identity):
    """Reads one server's replies, and learns which of a publisher's aliases the server uses.

    Only subjects count. Data that merely links to a publisher often spells it in several ways.
    """

    def __init__(self, identity: Identity) -> None:
        super().__init__(identity._publishers)
        self._unused = self._any_alias + self._any_aliased
        self._used: tuple[str, ...] = ()

    def _subject(self, term: Term) -> Term:
        if term.startswith(self._unused):
            self._used += tuple(start for start in self._unused if term.startswith(start))
            self._unused = tuple(start for start in self._unused if start not in self._used)
        return self.term(term)

    def triples(self, triples: list[Triple]) -> list[Triple]:
        triples[:] = [(self._subject(s), predicate, self.term(o)) for s, predicate, o in triples]
        return triples

    def asked(self, term: Term) -> tuple[Term, ...]:
        """What to ask the server for: the aliases that it has used, or until then all."""
        written = self.written(term)
        return tuple(each for each in written if each.startswith(self._used)) or written
