"""Counts by value, with no entry for a count of 0."""

from math import inf


class Tally(dict[float, int]):
    def add(self, value: float) -> None:
        self[value] = self.get(value, 0) + 1

    def remove(self, value: float) -> None:
        if self[value] == 1:
            del self[value]
        else:
            self[value] -= 1

    def least(self) -> float:
        return min(self) if self else inf
