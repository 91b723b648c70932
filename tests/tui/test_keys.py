"""The help, the palette, the footer, and keys that the config remaps."""

import re
from pathlib import Path

import pytest

from ldtui.session import Session
from ldtui.support.errors import LdtuiError
from ldtui.tui.app import LdtuiApp
from ldtui.tui.dialogs.help import FIRST_KEYS
from ldtui.tui.keys import ACTIONS, EVERYWHERE, KEYS
from ldtui.tui.palette import commands
from ldtui.user.config import make_setup, read_config

DIAMOND = "<x:a> :p <x:b>, <x:c> . <x:b> :p <x:d> . <x:c> :p <x:d> ."
OPTIONS = {"data": DIAMOND, "prefixes": {"v": "http://v.example/"}}


async def test_the_help_leads_with_a_dozen_keys_and_the_palette_has_them_all(using):
    async with using("<x:a> v:p+", **OPTIONS) as user:
        await user.waits_for("FINISHED")
        await user.press("?")
        await user.waits_for("To begin with")
        assert [key.description in user.sees() for key in FIRST_KEYS] == [True] * 12
        assert not any(key.rare and key.description in user.sees() for key in ACTIONS.values())
        titles = " ".join(command.title for command in commands(print))
        for pane, keys in KEYS.items():
            owner = user.app.main if pane == EVERYWHERE else user.app.main.get_widget_by_id(pane)
            for key in (key for key in keys if not key.action.startswith("app.")):
                assert key.description in titles
                assert hasattr(owner, f"action_{key.action.partition('(')[0]}")
        await user.press("escape ctrl+p")
        await user.type("as a tree")
        await user.waits_for("Answers: Show the answers as a tree")
        await user.press("enter")
        await user.waits_for("tree by v:p", "answers")


async def test_the_footer_offers_the_next_path_and_the_cure_in_plain_words(using):
    async with using("<x:a> v:p+ <x:d>", **OPTIONS) as user:
        await user.waits_for("FINISHED")
        await user.press("3")
        await user.waits_for("] next path", "footer")
        await user.app.main.run_text("<x:a> v:p ?x FILTER(isBlank(?x))")
        await user.waits_for("Press c to leave out the FILTER", "answers")


async def test_remapped_keys_act_and_are_shown_and_the_old_ones_do_not(using):
    keys = {"run": "f5", "commands": "^b", "quit": "Q", "pause": "x", "stop": ["p"], "zoom": ","}
    async with using(keys=keys, **OPTIONS) as user:
        user.app.main.editor.put("<x:a>\nv:p+")
        await user.waits_for("f5 run", "footer")
        await user.press("ctrl+r ctrl+p ctrl+q")
        assert (user.app.workspace.watch, user.app.screen) == (None, user.app.main)
        await user.press("f5")
        await user.waits_for("FINISHED")
        assert "Q quit" in user.sees("footer")
        await user.press("x")
        await user.waits_for("Press F5 to run", "footer")
        await user.press(",")
        await user.waits_for("zoomed; , to go back")
        await user.press("?")
        await user.waits_for("To begin with")
        assert re.search(r"f5 +Run the query", user.sees())
        await user.press("escape ctrl+b")
        await user.waits_for("f5   (run)")


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ('rnu = "f5"', "no action 'rnu'; did you mean 'run'?"),
        ('run = "x"', "x would be both run and stop"),
        ('run = "t"', "t would be both run and tree in the answers pane"),
        ('export = "j"', "j would be both export and down"),
        ('run = "ctrl+j"', "^j would be both run and new_line"),
        ('run = "control-r"', "run has 'control-r', which is no key"),
        ('run = "ctrl+m"', "terminals send it as enter"),
        ('run = "ctrl+z"', "the editor needs it"),
        ('leave = "!"', "the editor needs it"),
        ("run = 5", "run in [keys] must be one or more keys"),
        ('run = ""', "run in [keys] must be one or more keys"),
    ],
)
def test_a_bad_name_key_or_clash_is_a_clear_error(line, said):
    Path("config.toml").write_text(f"version = 1\n[keys]\n{line}\n")
    with pytest.raises(LdtuiError, match=re.escape(said)):
        LdtuiApp(Session(make_setup({"cache": False}, read_config(Path("config.toml")))))
