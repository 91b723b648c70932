"""`ldtui connect`: a shortest connection between two things, with no path given."""

import asyncio
import sys
from functools import partial
from math import inf
from typing import Any

import click

from ldtui.cli.headless import Prepared, write_stdout
from ldtui.cli.options import open_session, search_options
from ldtui.cli.run import answer, output_options
from ldtui.cli.stderr import Stderr
from ldtui.guide.budget import RequestBudget
from ldtui.guide.connect import Wishes, connection
from ldtui.guide.find import Findings, Match, namesakes, predicate_named, thing_named, written
from ldtui.guide.leaving_out import without_node, without_predicate
from ldtui.rdf.terms import Term
from ldtui.session import Session
from ldtui.support.notices import Diagnosis

_OUTPUT_FLAGS = {
    "format_name": None,
    "output": None,
    "stats": None,
    "labels": False,
    "steps": "all",
    "provisional": False,
}
_NAMESAKES_LISTED = 3
_COUNT = click.IntRange(min=1)


@click.command()
@click.argument("start", metavar="A")
@click.argument("target", metavar="B")
@click.option("--routes", type=_COUNT, default=1, metavar="N", help="Paths that share few nodes.")
@click.option(
    "--max-degree",
    type=_COUNT,
    metavar="N",
    help="Go around nodes with more links than this, if there is a way.",
)
@click.option("--avoid", multiple=True, metavar="THING", help="Go around this node. Repeatable.")
@click.option(
    "--avoid-link", multiple=True, metavar="PREDICATE", help="Do not follow it. Repeatable."
)
@click.option("--print-query", is_flag=True, help="Write the query to stdout, and do not run it.")
@output_options
@search_options()
def command(
    start: str,
    target: str,
    routes: int,
    max_degree: int | None,
    avoid: tuple[str, ...],
    avoid_link: tuple[str, ...],
    print_query: bool,
    **flags: Any,
) -> int:
    """Find a shortest path from A to B along any links, but for types and literals.

    Each is a name, an IRI or a prefixed name. On a terminal the query opens in the app. In a
    pipe, or with an option for output, this is `ldtui run` on that query.
    """
    prepare = partial(_prepare, (start, target, *avoid), avoid_link, Wishes(routes, max_degree))
    for_a_script = any(flags[name] != default for name, default in _OUTPUT_FLAGS.items())
    if not print_query and (for_a_script or not sys.stdout.isatty()):
        return answer(prepare, flags)
    flags = {name: value for name, value in flags.items() if name not in _OUTPUT_FLAGS}
    session = open_session(flags)

    async def alone() -> Prepared:
        try:
            return await prepare(session)
        finally:
            await session.close()

    query, _, notices = asyncio.run(alone())
    for notice in notices:
        Stderr().say(notice)
    if print_query:
        write_stdout(f"{query.text}\n")
        return 0
    from ldtui.cli.app import open_app

    # What was fetched belongs to the event loop that has ended, and local data to none.
    return open_app(session if session.is_local else open_session(flags), query.text, flags)


async def _prepare(
    things: tuple[str, ...], links: tuple[str, ...], wishes: Wishes, session: Session
) -> Prepared:
    predicates = [predicate_named(session, text) for text in links]
    budget = RequestBudget(most=session.setup.settings.max_requests or inf)
    terms: list[Term] = []
    notices: list[str] = []
    for text in things:
        match, found = await thing_named(session, text, budget, things)
        terms.append(match.term)
        notices += _on_choice(session, text, match, found)
    start, target, *avoided = terms
    query = connection(session, start, target, wishes)
    for node in avoided:
        query = without_node(session, query, node)
    for predicate in predicates:
        query = without_predicate(session, query, predicate)
    notices += [line.removeprefix("# ") for line in query.splitlines() if line.startswith("# ")]
    return Prepared(await session.read(query), budget.requests, tuple(notices))


def _on_choice(session: Session, text: str, chosen: Match, found: Findings) -> list[str]:
    def described(match: Match) -> str:
        about = "; ".join(filter(None, (match.label, match.description)))
        return f"{written(match.term, session)} ({about})"

    said: list[str] = [
        *(
            Diagnosis(f"the search for '{text}' failed at {url}: {why}")
            for url, why in found.failures
        ),
    ]
    if found.matches:
        said.append(Diagnosis(f"'{text}' was taken as {described(chosen)}"))
        rivals = namesakes(text, found.matches)[:_NAMESAKES_LISTED]
        said += [f"it could also be {described(match)}" for match in rivals]
    return said
