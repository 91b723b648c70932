"""How much a notice matters. Plain text is a hint, or tells of an assumption."""


class Diagnosis(str):
    """Says why a result is thinner than was probably meant, although it is right."""


class Caveat(str):
    """Says that results may be missing or wrong."""


class GapCaveat(Caveat):
    """Names the links that may be missing, which nothing else in the output would show."""


def importance(notice: str) -> int:
    """The lower, the more important."""
    kinds = GapCaveat, Caveat, Diagnosis, str
    return next(rank for rank, kind in enumerate(kinds) if isinstance(notice, kind))
