"""When two IRIs are one thing. Every kind of source decides that here, and words it the same way.

There are two cases. A publisher's aliases are known in advance, and `Identity` rewrites them
wherever they are read. Any other spelling is only ever a way on from a description that says
nothing of the term itself.
"""

from ldtui.sources.identity.aliases import Dialect, Identity
from ldtui.sources.identity.choice import SAME_AS, described_as, merged_into, spelling_in
from ldtui.sources.identity.wording import respelt, silence, unknown, with_example

__all__ = [
    "SAME_AS",
    "Dialect",
    "Identity",
    "described_as",
    "merged_into",
    "respelt",
    "silence",
    "spelling_in",
    "unknown",
    "with_example",
]
