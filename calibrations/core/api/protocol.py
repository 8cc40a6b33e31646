"""What all of the API shares: exact JSON in, pages, filters, and one shape of error."""

import json
from collections.abc import Iterator, Mapping
from datetime import UTC
from decimal import Decimal, InvalidOperation
from functools import cached_property
from typing import IO, Any

from django import forms
from django.core.paginator import Paginator
from django.db import models
from django_filters import rest_framework as filters
from django_filters.fields import IsoDateTimeField
from rest_framework import exceptions, pagination, parsers, views
from rest_framework.response import Response

from calibrations.core.errors import Refused

MOST_COUNTED = 10_000


class ExactJSONParser(parsers.JSONParser):
    """Reads 4.000 as a Decimal, so that a reading sent as a number keeps its digits."""

    def parse(
        self,
        stream: IO[Any],
        media_type: str | None = None,
        parser_context: Mapping[str, Any] | None = None,
    ) -> Any:
        def refuse(name: str) -> None:
            raise ValueError(f"{name} is not a number")

        request = (parser_context or {})["request"]
        try:
            # `body` is where Django enforces the limit on a request's size.
            return json.loads(request.body, parse_float=Decimal, parse_constant=refuse)
        except (ValueError, InvalidOperation, RecursionError) as error:
            raise exceptions.ParseError(f"The body is not JSON: {error}") from None


class _Paginator(Paginator):  # type: ignore[type-arg]
    """Counts no further than it must, so that a list does not slow as the years pass."""

    # Rows are counted up to this one.
    reach = 0

    @cached_property
    def count(self) -> int:
        rows = self.object_list
        if not isinstance(rows, models.QuerySet):
            return len(rows)
        return rows.order_by()[: self.reach].count()


class Pagination(pagination.PageNumberPagination):
    page_size = 50
    page_size_query_param = "page_size"
    max_page_size = 500
    last_page_strings = ()

    def django_paginator_class(self, rows: Any, size: int) -> _Paginator:  # type: ignore[override]
        asked = self.request.query_params.get("page", "") if self.request else ""
        number = int(asked) if asked.isdecimal() and len(asked) < 9 else 1
        paginator = _Paginator(rows, size)
        paginator.reach = max(MOST_COUNTED, number * size) + 1
        return paginator

    def get_paginated_response(self, data: Any) -> Response:
        response = super().get_paginated_response(data)
        if response.data["count"] > MOST_COUNTED:
            response.data["count"] = None
        return response

    def get_paginated_response_schema(self, schema: dict[str, Any]) -> dict[str, Any]:
        described = super().get_paginated_response_schema(schema)
        about = f"Null for a list of more than {MOST_COUNTED:,} rows."
        described["properties"]["count"] |= {"nullable": True, "description": about}
        return described


class IdFilter(filters.NumberFilter):  # type: ignore[misc]
    field_class = forms.IntegerField

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, min_value=0, max_value=2**63 - 1, **options)


class MomentField(IsoDateTimeField):  # type: ignore[misc]
    def clean(self, value: Any) -> Any:
        # In UTC, since PostgreSQL takes fewer offsets than ISO 8601 allows.
        moment = super().clean(value)
        try:
            return moment and moment.astimezone(UTC)
        except OverflowError:
            raise forms.ValidationError("This time is out of range.") from None


class MomentFilter(filters.IsoDateTimeFilter):  # type: ignore[misc]
    field_class = MomentField


class FilterSet(filters.FilterSet):  # type: ignore[misc]
    # Plain ids: a choice among all rows would tell which of another site's exist.
    FILTER_DEFAULTS = filters.FilterSet.FILTER_DEFAULTS | {
        column: {"filter_class": IdFilter}
        for column in (models.ForeignKey, models.OneToOneField, models.IntegerField)
    }
    FILTER_DEFAULTS[models.DateTimeField] = {"filter_class": MomentFilter}


class FilterBackend(filters.DjangoFilterBackend):  # type: ignore[misc]
    filterset_base = FilterSet


def handle_exception(error: Exception, context: dict[str, Any]) -> Response | None:
    """Every refusal is {"detail", "code", "fields": {path: cause}}."""
    if isinstance(error, exceptions.ValidationError):
        causes = dict(_causes("", error.detail))
        error = Refused(causes.pop("", ""), fields=causes)
    if isinstance(error, Refused):
        body = {"detail": str(error), "code": error.code, "fields": error.fields}
        # Broken Unicode that was sent to us must not break the answer that quotes it.
        text = json.dumps(body, ensure_ascii=False).encode(errors="replace")
        return Response(json.loads(text), status=error.status)
    return views.exception_handler(error, context)


def _causes(path: str, detail: Any) -> Iterator[tuple[str, str]]:
    if isinstance(detail, list) and all(isinstance(item, str) for item in detail):
        yield path, " ".join(detail)
    elif isinstance(detail, dict | list):
        for key, item in detail.items() if isinstance(detail, dict) else enumerate(detail):
            if item:
                inner = path if key == "non_field_errors" else f"{path}.{key}".lstrip(".")
                yield from _causes(inner, item)
    else:
        yield path, str(detail)
