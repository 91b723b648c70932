"""`ldtui login`: signs in to a Solid pod, with a browser that may be on another machine."""

import getpass
import os
import sys
import time
from dataclasses import replace
from pathlib import Path

import click

from ldtui.cli.options import FILE, user_config
from ldtui.net.messages import FetchError
from ldtui.net.options import NetOptions
from ldtui.net.signin.blocking_client import safe_url
from ldtui.net.signin.issuer import Issuer
from ldtui.net.signin.store import Login, Store
from ldtui.support.errors import LdtuiError
from ldtui.support.text import printable, without_userinfo
from ldtui.user import folders
from ldtui.user.config import make_setup
from ldtui.user.signing_in import issuer_for, placed

SECRET_VARIABLE = "LDTUI_CLIENT_SECRET"
_NOBODY = "nobody is signed in; run `ldtui login WEBID-OR-ISSUER`"
_PASTES = 3


@click.command()
@click.argument("address", metavar="[WEBID-OR-ISSUER]", required=False)
@click.option("--allow", multiple=True, metavar="URL", help="Send the login here too. Repeatable.")
@click.option(
    "--client-id",
    metavar="ID",
    help=f"Use client credentials, and no browser. The secret is ${SECRET_VARIABLE}, or asked for.",
)
@click.option("--config", type=FILE, metavar="FILE", help="Instead of the user's config file.")
def command(
    address: str | None, allow: tuple[str, ...], client_id: str | None, config: Path | None
) -> None:
    """Sign in to a Solid pod. With no argument, show who is signed in."""
    store = Store(folders.logins_file())
    logins = store.read()
    try:
        allowed = [safe_url(_in_full(url)) for url in allow]
        if address is not None:
            options = make_setup({}, user_config(config)).web.net
            logins = _keep(store, _sign_in(_in_full(address), client_id, options), allowed)
        elif client_id is not None:
            raise LdtuiError("--client-id needs the WebID or the issuer as well")
        elif allowed:
            logins = _keep(store, None, allowed)
    except FetchError as error:
        raise LdtuiError(f"cannot sign in: {error}") from None
    if not logins:
        print(f"{_NOBODY[0].upper()}{_NOBODY[1:]}.")
    for login in logins.values():
        places = ", ".join(login.prefixes) or "nowhere yet, since no storage was found"
        print(printable(f"Signed in as {login.webid}"))
        print(printable(f"  It is sent to {places}. `ldtui login --allow URL` adds a place."))
        if not login.is_client and not login.refresh_token:
            print(
                f"  It cannot be renewed, and ends at {time.ctime(login.renew_at)}. To stay signed "
                "in, sign in again and let the issuer remember ldtui."
            )


def _in_full(address: str) -> str:
    address = address.strip().strip("<>")
    return without_userinfo(address if "://" in address else f"https://{address}")


def _sign_in(address: str, client_id: str | None, options: NetOptions) -> Login:
    issuer, profile = issuer_for(address, options)
    if client_id is not None:
        return placed(issuer.sign_in_as_client(client_id, _secret()), profile, options)
    login, url = issuer.invite()
    print(f"Open this in a browser, on any machine, and sign in:\n\n{url}\n")
    print("The browser ends at a page on localhost that does not load.", flush=True)
    return placed(issuer.redeem(login, _pasted_code(issuer)), profile, options)


def _secret() -> str:
    secret = os.environ.get(SECRET_VARIABLE) or (
        getpass.getpass("Client secret: ") if sys.stdin.isatty() else _line()
    )
    if not secret.strip():
        raise LdtuiError(f"the client's secret is missing; put it in ${SECRET_VARIABLE}")
    return secret.strip()


def _pasted_code(issuer: Issuer) -> str:
    pastes = 0
    while pastes < _PASTES:
        print("Paste that page's address here: ", end="", flush=True)
        if not (pasted := _line()):
            break
        try:
            return issuer.code_in(pasted)
        except ValueError as error:
            pastes += bool(pasted.strip())
            print(f"ldtui: {printable(str(error))}", file=sys.stderr)
    print()
    raise LdtuiError("not signed in, for want of that address; a script can use --client-id")


def _line() -> str:
    return sys.stdin.buffer.readline().decode(errors="replace")


def _keep(store: Store, login: Login | None, allowed: list[str]) -> dict[str, Login]:
    """With no new login, the latest is changed. What was allowed before stays allowed."""
    with store.changing() as logins:
        if login is None and not logins:
            raise LdtuiError(_NOBODY)
        login = login or list(logins.values())[-1]
        before = logins.pop(login.webid, login)
        prefixes = dict.fromkeys([*login.prefixes, *before.prefixes, *allowed])
        logins[login.webid] = replace(login, prefixes=list(prefixes))
        return {login.webid: logins[login.webid]}
