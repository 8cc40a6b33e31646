"""Queries that the ORM builds once. On the busiest pages, building costs more than running.

Only the SQL is kept. The rows are read afresh each time.
"""

import copy
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache, partial
from typing import Any

from django.core.exceptions import EmptyResultSet
from django.db import DEFAULT_DB_ALIAS, connections
from django.db.models import Func, QuerySet

from calibrations.core.models import User

Builder = Callable[..., QuerySet[Any]]


def prepared(build: Builder) -> Callable[..., "Prepared"]:
    """For a builder whose SQL follows from its arguments alone.

    A user stands for their roles and for today at each of their sites. Any other argument stands
    for whatever it is equal to.
    """
    return partial(Prepared, build)


def counted(rows: QuerySet[Any]) -> QuerySet[Any]:
    """A query for the number of rows. `sum` of its result is that number."""
    return rows.order_by().values_list(Func("pk", function="COUNT"), flat=True)


class Prepared:
    """Iterate or slice it to run the query."""

    def __init__(self, build: Builder, *arguments: Hashable) -> None:
        self._build, self._arguments = build, arguments

    def __iter__(self) -> Iterator[Any]:
        return iter(self[:])

    def __getitem__(self, part: slice) -> list[Any]:
        key = tuple(a.footing if isinstance(a, User) else a for a in self._arguments)
        compiled = _compile(_Call(self._build, key, part.start, part.stop, self._arguments))
        if compiled is None:
            return []
        rows, compiler = compiled[0].all(), copy.copy(compiled[1])
        # Each thread has its own connection.
        compiler.connection = connections[DEFAULT_DB_ALIAS]
        rows.query.get_compiler = lambda *_, **__: compiler  # type: ignore[method-assign]
        return list(rows)


@dataclass(frozen=True)
class _Call:
    build: Builder
    key: tuple[Hashable, ...]
    start: int | None
    stop: int | None
    arguments: tuple[Hashable, ...] = field(compare=False)


@lru_cache(maxsize=512)
def _compile(call: _Call) -> tuple[QuerySet[Any], Any] | None:
    rows = call.build(*call.arguments)[call.start : call.stop]
    compiler: Any = rows.query.get_compiler(DEFAULT_DB_ALIAS)
    try:
        sql = compiler.as_sql()
    except EmptyResultSet:
        return None
    compiler.as_sql = lambda: sql
    return rows, compiler
