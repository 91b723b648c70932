"""When two IRIs are one thing. Every kind of source decides that here, and words it the same way.

There are two cases. A publisher's aliases are known in advance, and `Identity` rewrites them
wherever they are read. Any other alias, such as https for http, is used only when a description
says nothing of the term itself.
"""

from ldtui.sources.identity.aliases import Identity, ServerAliases
from ldtui.sources.identity.choice import SAME_AS, alias_in, described_as, merged_into
from ldtui.sources.identity.wording import under_alias, unknown, why_undescribed, with_example

__all__ = [
    "SAME_AS",
    "Identity",
    "ServerAliases",
    "alias_in",
    "described_as",
    "merged_into",
    "under_alias",
    "unknown",
    "why_undescribed",
    "with_example",
]
