"""The terms by which a Solid profile leads to its owner's data."""

_SOLID, _SPACE = "http://www.w3.org/ns/solid/terms#", "http://www.w3.org/ns/pim/space#"

STORAGE, STORAGE_CLASS = f"<{_SPACE}storage>", f"<{_SPACE}Storage>"
PREFERENCES = f"<{_SPACE}preferencesFile>"
PUBLIC_INDEX, PRIVATE_INDEX = f"<{_SOLID}publicTypeIndex>", f"<{_SOLID}privateTypeIndex>"
FOR_CLASS = f"<{_SOLID}forClass>"
INSTANCES = (f"<{_SOLID}instance>", f"<{_SOLID}instanceContainer>")
SEE_ALSO = "<http://www.w3.org/2000/01/rdf-schema#seeAlso>"
PROFILE = "profile/card#me>"
"""How most servers end a WebID."""

OF_WEBIDS = frozenset({STORAGE, PUBLIC_INDEX, PRIVATE_INDEX, f"<{_SOLID}oidcIssuer>"})
"""Whatever has one of these is a WebID with a pod."""
LEADS = OF_WEBIDS | {SEE_ALSO}
"""Only a document with one of these can lead an inverse step on to others."""
