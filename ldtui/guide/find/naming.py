"""Between what a user types and a term: a name, an IRI or a prefixed name."""

import re
from collections.abc import Sequence

from ldtui.guide.budget import RequestBudget
from ldtui.guide.find.everywhere import Findings, find
from ldtui.guide.find.matches import Match, name_in
from ldtui.query.parser import open_reader
from ldtui.query.prefixes import Abbreviator
from ldtui.query.tokens import Kind
from ldtui.rdf.terms import RDF_TYPE, Term, iri
from ldtui.session import Session
from ldtui.support.errors import LdtuiError

# A colon that touches what follows it is a prefix's or a URL's; "Alien: Covenant" is a name.
_QUERY_SIGNS = re.compile(r"""[<>{}^|]|\w:\S|(?<!\S):\w|(?<!\S)[?$]\w|\A\s*["'#@(]""")
_KEYWORD = re.compile(r"\s*(PREFIX|BASE|SELECT|ASK|CONSTRUCT|DESCRIBE)(\s|\Z)")


def is_words(text: str) -> bool:
    """Whether it reads as a name, and not as a query or the beginning of one."""
    half_typed = re.fullmatch(r"\s*((?i:prefix)\s+)?[a-z][\w-]*:\s*", text)
    is_query = half_typed or _KEYWORD.match(text) or _QUERY_SIGNS.search(text)
    return not is_query and any(map(str.isalnum, text))


def names_in(session: Session) -> Abbreviator:
    return Abbreviator(open_reader("", session.setup.prefixes, None).prefixes, session.base)


def written(term: Term, session: Session) -> str:
    """The term as a query with no PREFIX or BASE lines of its own can spell it."""
    return names_in(session).name(term)


async def thing_named(
    session: Session, text: str, budget: RequestBudget, beside: Sequence[str] = ()
) -> tuple[Match, Findings]:
    """The thing that an IRI is, or that a name fits best, and all that the name found.

    `beside` is what else the user named, which may show whose the name is. Raises LdtuiError if
    there is no such thing.
    """
    if term := _term_in(session, text.strip()):
        # A run says what it took a term in local data for, so that one is left as it is.
        if not session.is_local:
            term = (await session.source_for([term])).named_by_user(term)
        return Match(term, name_in(term), "", ""), Findings([], [], [])
    terms = [term for other in beside if (term := _term_in(session, other.strip()))]
    if not session.is_local:
        source = await session.source_for(terms)
        terms = [source.named_by_user(term) for term in terms]
    found = await find(session, text, budget, beside=terms)
    if not found.matches:
        reasons = [*(f"{url}: {reason}" for url, reason in found.failures), *found.notices]
        reasons += ["the limit on requests was reached"] if budget.left <= 0 else []
        raise LdtuiError("\n".join([f"nothing named '{text}' was found", *reasons]))
    return found.matches[0], found


def predicate_named(session: Session, text: str) -> Term:
    """Raises LdtuiError."""
    term = RDF_TYPE if text == "a" else _term_in(session, text.strip().removeprefix("^"))
    if term is None:
        raise LdtuiError(f"'{text}' is no predicate; give an <IRI> or a name such as dbo:starring")
    return term


def _term_in(session: Session, text: str) -> Term | None:
    reader = open_reader(text, session.setup.prefixes, session.base)
    prefix, colon, rest = text.partition(":")
    if text.startswith("<") or reader.token.kind == Kind.URL:
        term = reader.node("an IRI")
        if reader.token.kind != Kind.END:
            raise reader.expected("nothing after the IRI")
        return term
    if not colon or not rest or re.search(r"\s", text):
        return None
    if prefix not in reader.prefixes and prefix not in ("urn", "mailto", "file", "tag", "did"):
        return None
    # An argument is one name, whatever punctuation it holds.
    address = (
        reader.prefixes[prefix] + rest.replace("\\", "") if prefix in reader.prefixes else text
    )
    try:
        return iri(address)
    except ValueError as error:
        raise LdtuiError(f"{text} is not a valid IRI: {error}") from None
