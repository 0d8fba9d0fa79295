"""Balances by key, fetched only when asked for, so that a night does not grow with history."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Generic, Protocol, TypeVar

from pydantic import BaseModel


class Balance(BaseModel):
    """`number` is that of the record that it is filed under, and orders the balances."""

    number: int = 0

    def tags(self) -> set[str]:
        """What it can be found by, besides its key."""
        return set()


class Store(Protocol):
    """Where balances were saved, as JSON."""

    def get(self, shelf: str, key: str) -> str | None: ...

    def keys(self, shelf: str, tag: str, newest: int | None) -> Sequence[str]: ...

    def tags(self, shelf: str, start: str, fragment: str) -> Sequence[str]: ...


B = TypeVar("B", bound=Balance)


class Shelf(Generic[B]):
    """Changes lie over the store, and reach it only if somebody saves them."""

    def __init__(self, kind: type[B], store: Store | None) -> None:
        self.name, self._kind, self._store = kind.__name__, kind, store
        self._loaded: dict[str, B | None] = {}
        self._tags: dict[str, set[str]] = {}
        self._keys: dict[str, set[str]] = defaultdict(set)
        self._untagged: dict[str, B] = {}

    def get(self, key: str) -> B | None:
        if key not in self._loaded:
            text = self._store and self._store.get(self.name, key)
            self._loaded[key] = self._kind.model_validate_json(text) if text else None
        return self._loaded[key]

    def __getitem__(self, key: str) -> B:
        if (balance := self.get(key)) is None:
            raise KeyError(key)
        return balance

    def put(self, key: str, balance: B) -> B:
        """File a balance that is new, or is being changed."""
        self._loaded[key] = self._untagged[key] = balance
        return balance

    def change(self, key: str) -> B:
        return self.put(key, self[key])

    def find(self, tag: str, newest: int | None = None) -> list[B]:
        """Those with this tag, oldest first."""
        self._retag()
        most = newest and newest + len(self._tags)
        stored = self._store.keys(self.name, tag, most) if self._store else ()
        keys = [key for key in stored if key not in self._tags][:newest]
        found = sorted((self[key].number, key) for key in (*keys, *self._keys.get(tag, ())))
        return [self[key] for _number, key in found[-(newest or 0) :]]

    def search(self, start: str, fragment: str) -> list[B]:
        """Those with a tag that begins with `start`, and holds the fragment after that."""
        self._retag()
        tags = {t for t in self._keys if t.startswith(start) and fragment in t[len(start) :]}
        tags.update(self._store.tags(self.name, start, fragment) if self._store else ())
        found = {id(balance): balance for tag in sorted(tags) for balance in self.find(tag)}
        return sorted(found.values(), key=lambda balance: balance.number)

    def changes(self) -> Iterator[tuple[str, B, set[str]]]:
        self._retag()
        return ((key, self[key], tags) for key, tags in self._tags.items())

    def _retag(self) -> None:
        for key, balance in self._untagged.items():
            for tag in self._tags.get(key, ()):
                self._keys[tag].discard(key)
            self._tags[key] = balance.tags()
            for tag in self._tags[key]:
                self._keys[tag].add(key)
        self._untagged.clear()
