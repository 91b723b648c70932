"""`ldtui logout`: forgets Solid logins, and tells their issuers."""

import sys

import click

from ldtui.net.messages import FetchError
from ldtui.net.options import NetOptions
from ldtui.net.signin.issuer import revoke
from ldtui.net.signin.store import Store
from ldtui.support.errors import LdtuiError
from ldtui.support.text import printable
from ldtui.user import folders

_PATIENCE = 10


@click.command()
@click.argument("address", metavar="[WEBID-OR-ISSUER]", required=False)
def command(address: str | None) -> None:
    """Forget a Solid login. With no argument, forget them all."""
    store = Store(folders.logins_file())
    try:
        store.read()
    except LdtuiError:
        if address is not None:
            raise
        store.remove()
        print(f"Removed {store.path}, which could not be read.")
        return
    with store.changing() as logins:
        meant = [
            login
            for login in logins.values()
            if address is None or address.rstrip("/") in (login.webid, login.issuer.rstrip("/"))
        ]
        if address is not None and not meant:
            raise LdtuiError(f"{address} is not signed in; `ldtui login` shows who is")
        for login in meant:
            del logins[login.webid]
    if not meant:
        print("Nobody is signed in.")
    for login in meant:
        print(printable(f"Signed out {login.webid}"), flush=True)
        try:
            revoke(login, NetOptions(timeout=_PATIENCE))
        except FetchError as error:
            said = f"the tokens are forgotten here, but {login.issuer} was not told: {error}"
            print(f"ldtui: {printable(said)}", file=sys.stderr)
