"""Inserting, updating and reading rows by id, with SQL that is made once for each model.

The ORM builds each statement afresh, which is most of the cost of a write. Audited columns
are written only through `writes`, and everything that searches uses the ORM.
"""

import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache, lru_cache, partial
from typing import Any, TypeVar

import orjson
from django.db import DEFAULT_DB_ALIAS, connections, models
from django.db.models.base import ModelState

from calibrations.core import canonical

M = TypeVar("M", bound=models.Model)
# Values of these columns go to the database as they are.
_PLAIN = (models.CharField, models.TextField, models.IntegerField, models.ForeignKey)
# SQLite keeps each distinct statement compiled, at some kilobytes a row.
_AT_A_TIME = 40
_STREAMED = 200


@cache
def _columns(model: type[models.Model], names: tuple[str, ...] = ()) -> list[Any]:
    """The named columns, or all but the id."""
    if names:
        return [model._meta.get_field(name) for name in names]
    return [field for field in model._meta.concrete_fields if not field.primary_key]


@cache
def _defaults(model: type[models.Model]) -> tuple[dict[str, Any], dict[str, Any]]:
    """By attribute: the defaults that rows can share, and the makers of those that they cannot."""
    fields = model._meta.concrete_fields
    made = {field.attname: field.default for field in fields if field.has_default()}
    made = {name: default for name, default in made.items() if callable(default)}
    return {f.attname: f.get_default() for f in fields if f.attname not in made}, made


def new(model: type[M], **values: Any) -> M:
    """As `model(**values)`, at a fraction of the cost."""
    shared, made = _defaults(model)
    row, state = model.__new__(model), ModelState()
    for name in values.keys() - shared.keys() - made.keys():
        field: Any = model._meta.get_field(name)
        related = state.fields_cache[name] = values.pop(name)
        values[field.attname] = None if related is None else related.pk
    held = vars(row)
    held |= shared
    for name, make in made.items():
        held[name] = make()
    held |= values
    row._state = state
    return row


def _listed(columns: Iterable[Any], form: str = '"{}"') -> str:
    return ", ".join(form.format(field.column) for field in columns)


def _reader(columns: Sequence[Any]) -> Callable[[models.Model], list[Any]]:
    """From a row to its columns' values as the database takes them."""
    connection = connections[DEFAULT_DB_ALIAS]
    names = [field.attname for field in columns]
    adapted = [
        (n, _json if isinstance(field, models.JSONField) else _adapter(field, connection))
        for n, field in enumerate(columns)
        if not isinstance(field, _PLAIN)
    ]

    def read(row: models.Model) -> list[Any]:
        held = vars(row)
        values = [held[name] if name in held else getattr(row, name) for name in names]
        for n, adapt in adapted:
            if values[n] is not None:
                values[n] = adapt(values[n])
        return values

    return read


def _adapter(field: Any, connection: Any) -> Callable[[Any], Any]:
    adapt = partial(field.get_db_prep_save, connection=connection)
    if isinstance(field, models.DateTimeField):
        # The rows of one write share their moments.
        return lru_cache(1)(adapt)
    return {"FloatField": float, "BooleanField": bool}.get(field.get_internal_type(), adapt)


def _json(value: Any) -> str:
    try:
        return orjson.dumps(value, option=canonical.PLAIN_TYPES).decode()
    except TypeError:
        # Such as a whole number of more than 64 bits.
        return json.dumps(value)


def insert(rows: Sequence[models.Model]) -> None:
    """Store new rows of one model, and give each its id."""
    if not rows:
        return
    connection, model = connections[DEFAULT_DB_ALIAS], type(rows[0])
    numbered = model._meta.auto_field is not None
    columns = _columns(model) if numbered else [model._meta.pk, *_columns(model)]
    into = f'INSERT INTO "{model._meta.db_table}" ({_listed(columns)}) VALUES '
    marks, read = f"({', '.join(['%s'] * len(columns))})", _reader(columns)
    with connection.cursor() as cursor:
        for start in range(0, len(rows), _AT_A_TIME):
            some, values = rows[start : start + _AT_A_TIME], []
            for row in some:
                if row._state.fields_cache:
                    # Takes up the id of a related row that was stored after it was assigned.
                    row._prepare_related_fields_for_save("save")  # type: ignore[attr-defined]
                values += read(row)
            sql = into + ", ".join([marks] * len(some))
            # SQLite has no RETURNING before 3.35, but it has one writer, so the ids run on.
            returning = numbered and connection.vendor != "sqlite"
            cursor.execute(f"{sql} RETURNING id" if returning else sql, values)
            for n, row in enumerate(some, 1 - len(some)):
                if numbered:
                    row.pk = cursor.fetchone()[0] if returning else cursor.lastrowid + n
                row._state.adding, row._state.db = False, DEFAULT_DB_ALIAS


def update(row: models.Model, names: Iterable[str]) -> None:
    """Store some of a row's columns."""
    meta, columns = row._meta, _columns(type(row), tuple(names))
    assigned = _listed(columns, '"{}" = %s')
    sql = f'UPDATE "{meta.db_table}" SET {assigned} WHERE "{meta.pk.column}" = %s'
    with connections[DEFAULT_DB_ALIAS].cursor() as cursor:
        cursor.execute(sql, [*_reader(columns)(row), row.pk])


def streamed(rows: models.QuerySet[M]) -> Iterator[M]:
    """Ordered rows, a few at a time. Only their ids are sorted, since whole records are long."""
    ids = list(rows.values_list("pk", flat=True).iterator())
    # By id alone. Given the filters and order too, SQLite may walk their index for each batch.
    by_id = rows.order_by()
    by_id.query.clear_where()
    for start in range(0, len(ids), _STREAMED):
        some = ids[start : start + _STREAMED]
        found = {row.pk: row for row in by_id.filter(pk__in=some)}
        yield from (found[pk] for pk in some)


def fetch(
    model: type[models.Model], ids: Sequence[Any], *, lock: bool = False
) -> dict[Any, dict[str, Any]]:
    """The stored values of rows, by id and then by attribute."""
    connection, meta = connections[DEFAULT_DB_ALIAS], model._meta
    columns, found = [meta.pk, *_columns(model)], {}
    names = [field.attname for field in columns]
    conversions = [
        (field.attname, convert, field.cached_col)
        for field in columns
        if not isinstance(field, _PLAIN)
        for convert in (
            *connection.ops.get_db_converters(field.cached_col),
            *field.get_db_converters(connection),
        )
    ]
    select = f'SELECT {_listed(columns)} FROM "{meta.db_table}" WHERE "{meta.pk.column}" IN '
    locking = " FOR UPDATE" if lock and connection.features.has_select_for_update else ""
    with connection.cursor() as cursor:
        for start in range(0, len(ids), _AT_A_TIME):
            some = ids[start : start + _AT_A_TIME]
            cursor.execute(f"{select}({', '.join(['%s'] * len(some))}){locking}", some)
            for stored in cursor.fetchall():
                values = found[stored[0]] = dict(zip(names, stored, strict=True))
                for name, convert, column in conversions:
                    values[name] = convert(values[name], column, connection)
    return found
