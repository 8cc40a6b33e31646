"""`reverse` for the links that a page has by the hundred."""

from functools import cache

from django.urls import get_script_prefix, reverse

_STAND_IN = "987654321"


def address(name: str, pk: int | None = None) -> str:
    """Of a route that takes one id, or none."""
    known = _with_stand_in(name, pk is not None, get_script_prefix())
    return known if pk is None else known.replace(_STAND_IN, str(int(pk)))


@cache
def _with_stand_in(name: str, takes_an_id: bool, prefix: str) -> str:
    return reverse(name, args=[_STAND_IN] * takes_an_id)
