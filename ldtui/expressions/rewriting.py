"""Changes to a call before it is compiled."""

from ldtui.expressions.functions import lowered
from ldtui.expressions.reasons import LOWERED
from ldtui.query.expression import Call, Tree, Variable, call, is_volatile

_COMPARING = frozenset({"=", "!=", "<", "<=", ">", ">=", "IN", "NOT IN", "SAMETERM"}) | frozenset(
    {"STRSTARTS", "STRENDS", "CONTAINS"}
)
_LISTS = {"||": ("=", "IN"), "&&": ("!=", "NOT IN")}


def ignoring_case_of_tags(tree: Call) -> Call:
    """LANG gives lower case, whatever the data had. So what it is compared with is lowered too."""
    name, arguments = tree.function, tree.arguments
    if name == "REGEX" and _is_tag(arguments[0]):
        flags = arguments[2] if len(arguments) > 2 else '""'
        return call(name, *arguments[:2], call("CONCAT", flags, '"i"'))
    if name not in _COMPARING or not any(map(_is_tag, arguments)):
        return tree
    for joiner, (test, listed) in _LISTS.items():
        if name == listed and isinstance(arguments[0], str | Variable):
            return call(joiner, *(call(test, arguments[0], each) for each in arguments[1:]))
    return call(name, *(each if _is_tag(each) else _lowered(each) for each in arguments))


def _is_tag(tree: Tree) -> bool:
    if not isinstance(tree, Call):
        return False
    if tree.function in ("STR", "COALESCE", "SUBSTR", "STRBEFORE", "STRAFTER") and tree.arguments:
        first, *rest = tree.arguments
        # A default in capitals would no longer equal itself.
        return _is_tag(first) and all(isinstance(x, str) and x == lowered(x) for x in rest)
    return tree.function == "LANG"


def _lowered(tree: Tree) -> Tree:
    return lowered(tree) if isinstance(tree, str) else call(LOWERED, tree)


def with_lists(tree: Call) -> list[Tree]:
    """The arguments of `||` or `&&`, in which `?x = 1 || ?x = 2` has become `?x IN (1, 2)`."""
    test, listed = _LISTS[tree.function]
    lists: dict[Tree, list[Tree]] = {}
    found: list[tuple[Tree, Tree, list[Tree]]] = []
    for each in tree.arguments:
        if isinstance(each, Call) and each.function == test:
            left, right = each.arguments
            if isinstance(left, str):
                left, right = right, left
            if isinstance(right, str):
                if left in lists:
                    lists[left].append(right)
                    continue
                if not is_volatile(left):
                    found.append((each, left, lists.setdefault(left, [right])))
                    continue
        found.append((each, each, []))
    return [call(listed, left, *rest) if len(rest) > 1 else each for each, left, rest in found]
