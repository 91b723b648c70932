"""How the client behaves."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import quote

from ldtui.net.signin.configured import Configured
from ldtui.version import __version__

DEFAULT_TIMEOUT = 30


@dataclass(frozen=True)
class NetOptions:
    mirrors: Mapping[str, str] = field(default_factory=dict)
    timeout: float | None = None
    """None leaves it at DEFAULT_TIMEOUT, or longer for a server that allows itself longer."""
    contact: str = ""
    ignore_robots: bool = False
    allow_private: bool = False
    offline: bool = False
    cache_folder: Path | None = None
    cache_megabytes: int = 512
    credentials: tuple[Configured, ...] = ()
    logins_file: Path | None = None
    keep_private: bool = False
    """Let what was read with a credential be written to the disk."""
    use_proxies: bool = True
    mirrors_only: bool = False
    """Refuse whatever is not mirrored, so that nothing leaves the machine."""

    @property
    def user_agent(self) -> str:
        contact = quote(self.contact, safe=" @:/+?=&,;<>~#%")
        about = "; ".join(filter(None, ["Linked Data path queries", contact]))
        return f"ldtui/{__version__} ({about})"
