from typing import Any

from django.db.models import Q, QuerySet

from calibrations.core import audit
from calibrations.core.access import Actor, visible
from calibrations.core.models import STAFF, Audited, AuditEntry, Role, Site, User

_UNSUBMITTED: list[QuerySet[Any]] = []


def close_to_regulators(rows: QuerySet[Any]) -> None:
    """Declare work that is not submitted, so that the log does not show what its page hides."""
    _UNSUBMITTED.append(rows)


def sites(user: Actor, *roles: str) -> QuerySet[Site]:
    return visible(Site.objects.all(), user, *roles)


def people(user: User) -> QuerySet[User]:
    """Oneself, and everyone who has or had a role at a site that one manages."""
    if user.is_administrator:
        return User.objects.all()
    managed = Q(memberships__site__in=user.site_ids(Role.MANAGER))
    return User.objects.filter(managed | Q(pk=user.pk)).distinct()


def audit_entries(user: User) -> QuerySet[AuditEntry]:
    if user.is_administrator:
        return AuditEntry.objects.select_related("site")
    entries = visible(AuditEntry.objects.select_related("site"), user)
    staffed = user.site_ids(*STAFF)
    if regulated := set(user.site_ids()) - set(staffed):
        for rows in _UNSUBMITTED:
            closed = rows.filter(site__in=regulated).values("pk")
            entries = entries.exclude(object_type=audit.type_name(rows.model), object_id__in=closed)
    return entries


def history(row: Audited) -> QuerySet[AuditEntry]:
    entries = AuditEntry.objects.select_related("site")
    return entries.filter(object_type=audit.type_name(type(row)), object_id=row.pk)
