"""What people write in a config."""

from pathlib import Path

import pytest

from ldtui import LdtuiError
from ldtui.user.config import read_config


@pytest.mark.parametrize(
    ("text", "cure"),
    [
        ('version = "1"', "with no quotes: version = 1"),
        ('[defaults]\nparallel = "4"', "with no quotes: parallel = 4"),
        ('[defaults]\nmax-time = "2.5"', "with no quotes: max_time = 2.5"),
        ('[defaults]\noffline = "true"', "with no quotes: offline = true"),
        ("contact = “me@example.org”", "straight"),
        ("parallel = 4", r"belongs under \[defaults\]"),
    ],
)
def test_a_slip_gets_its_cure(text, cure):
    Path("c.toml").write_text(text)
    with pytest.raises(LdtuiError, match=cure):
        read_config(Path("c.toml"))
