"""One search over every layer: each registers a source of its own rows."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from django.db.models import F, QuerySet, TextField, Value
from django.db.models.functions import Length, Replace

from calibrations.core.models import User

MOST_HITS, LONGEST = 20, 100
_GAPS = " -_./"


@dataclass(frozen=True)
class Hit:
    title: str
    detail: str
    url: str


@dataclass(frozen=True)
class Group:
    name: str
    hits: list[Hit]
    # True where there are more hits than these.
    more: bool


Source = Callable[[User, str], Iterable[Hit]]
_sources: list[tuple[int, str, Source]] = []


def source(order: int, name: str) -> Callable[[Source], Source]:
    """Register (user, text) -> hits, from a `panels` module. It must keep to the user's sites."""

    def register(function: Source) -> Source:
        _sources.append((order, name, function))
        _sources.sort(key=lambda entry: entry[:2])
        return function

    return register


def matching(rows: QuerySet[Any], column: str, text: str) -> QuerySet[Any]:
    """The rows whose column holds the text, whatever its case and gaps. The closest come first."""
    bare: Any = F(column)
    for gap in _GAPS:
        bare = Replace(bare, Value(gap), output_field=TextField())
    found: QuerySet[Any] = rows.alias(bare=bare).filter(bare__icontains=text)
    return found.order_by(Length("bare"), column, "-pk")[: MOST_HITS + 1]


def find(user: User, typed: str) -> list[Group]:
    text = re.sub(rf"[\s{re.escape(_GAPS)}\x00\u2010-\u2015\ud800-\udfff]", "", typed[:LONGEST])
    found = ((name, list(function(user, text))) for _, name, function in _sources if text)
    return [Group(name, hits[:MOST_HITS], len(hits) > MOST_HITS) for name, hits in found if hits]
