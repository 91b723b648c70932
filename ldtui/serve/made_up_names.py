"""Names that are easy to read and plainly belong to nobody."""

from collections.abc import Iterator
from itertools import count, product
from random import Random

_words = str.split

_QUALITIES = _words(
    "Amber Brisk Cosmic Dapper Electric Fuzzy Gallant Humble Indigo Jolly Keen Lunar Mellow "
    "Nimble Opal Plucky Quiet Rusty Solar Tidy Umber Velvet Witty Young Zesty Bashful Crimson "
    "Drowsy Eager Frosty Giddy Hasty Ivory Jaunty Lofty Misty Noble Peppy Rowdy Sunny "
)
_ANIMALS = _words(
    "Axolotl Badger Capybara Dormouse Egret Ferret Gecko Heron Ibex Jackdaw Kiwi Lemur Marmot "
    "Narwhal Ocelot Pangolin Quokka Raccoon Stoat Tapir Urchin Vole Walrus Yak Zebu Alpaca Bison "
    "Cicada Dugong Emu Flamingo Gibbon Hedgehog Iguana Jerboa Koala Lobster Manatee Newt Okapi "
    "Puffin Wombat Toucan Meerkat Platypus "
)
_THINGS = _words(
    "Teapots Umbrellas Lighthouses Marbles Kites Ladders Biscuits Lanterns Pebbles Trombones "
    "Hammocks Buttons Compasses Noodles Sundials Tricycles Mittens Windmills Acorns Balloons "
)
_TOPICS = _words("Indexing Sorting Joining Counting Caching Ranking Streaming Merging Sampling ")
_PLOTS = ["The", "Return of the", "Night of the", "Beyond the", "Seven"]
_ROOTS = _words(
    "Fizz Bumble Quibble Snooze Wobble Tinker Doodle Muddle Giggle Ramble Pickle Waffle Noodle "
    "Puddle Riddle Sprocket Tumble Whistle Crumpet Dimple "
)


def people(random: Random) -> Iterator[str]:
    return _shuffled(random, " ", _QUALITIES, _ANIMALS)


def paper_titles(random: Random) -> Iterator[str]:
    return _shuffled(random, " ", _TOPICS, _QUALITIES, _THINGS)


def film_titles(random: Random) -> Iterator[str]:
    return _shuffled(random, " ", _PLOTS, _QUALITIES, _THINGS)


def countries(random: Random) -> Iterator[str]:
    return _shuffled(random, "", _ROOTS, ["land", "mark", "onia"])


def regions(random: Random) -> Iterator[str]:
    return _shuffled(random, " ", _QUALITIES, ["Hills", "Coast", "Marshes", "Plains", "Isles"])


def towns(random: Random) -> Iterator[str]:
    sides = ["", "Upper ", "Lower ", "New ", "Old ", "Port "]
    return _shuffled(random, "", sides, _ROOTS, ["ton", "wick", "ford", "bury", "ham", "by"])


def _shuffled(random: Random, joint: str, *parts: list[str]) -> Iterator[str]:
    names = [joint.join(words) for words in product(*parts)]
    random.shuffle(names)
    for lap in count(1):
        yield from names if lap == 1 else (f"{name} {lap}" for name in names)
