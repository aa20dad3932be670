"""Ranks to be woken at, kept so that one comparison tells whether any has been passed.

The heap is ours because an alarm moves far more often than it fires: each knows its own place,
and moves without a search or an allocation.
"""

from __future__ import annotations

from typing import Final

from mypy_extensions import i64

NEVER: Final = 1 << 56  # as BEYOND is, in book.py


class Alarms:
    def __init__(self) -> None:
        self.heap: list[Alarm] = []
        self.lowest: i64 = NEVER


class Alarm:
    def __init__(self, alarms: Alarms) -> None:
        self.alarms = alarms
        self.rank: i64 = NEVER
        self.place: i64 = -1  # in the heap; -1 until first set

    def set(self, rank: i64) -> None:
        if rank == self.rank:
            return
        heap = self.alarms.heap
        if self.place < 0:
            self.place = len(heap)
            heap.append(self)
        falls = rank < self.rank
        self.rank = rank
        if falls:
            self._rise(heap)
        else:
            self._sink(heap)
        self.alarms.lowest = heap[0].rank

    def discard(self) -> None:
        if self.place < 0:
            return
        self.set(-2 * NEVER)  # to the top, where the last one can take its place
        heap = self.alarms.heap
        last = heap.pop()
        if last is not self:
            last._move(heap, 0)
            last._sink(heap)
        self.alarms.lowest = heap[0].rank if heap else NEVER
        self.rank = NEVER
        self.place = -1

    def _rise(self, heap: list[Alarm]) -> None:
        while self.place > 0:
            parent = heap[(self.place - 1) >> 1]
            if parent.rank <= self.rank:
                return
            self._swap(heap, parent)

    def _sink(self, heap: list[Alarm]) -> None:
        while 2 * self.place + 1 < len(heap):
            left = 2 * self.place + 1
            child = heap[left]
            if left + 1 < len(heap) and heap[left + 1].rank < child.rank:
                child = heap[left + 1]
            if self.rank <= child.rank:
                return
            self._swap(heap, child)

    def _swap(self, heap: list[Alarm], other: Alarm) -> None:
        place = self.place
        self._move(heap, other.place)
        other._move(heap, place)

    def _move(self, heap: list[Alarm], place: i64) -> None:
        self.place = place
        heap[place] = self
