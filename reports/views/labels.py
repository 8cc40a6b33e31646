from typing import Any

from django import forms as django_forms
from django.http import HttpResponse

from calibrations.core import forms
from calibrations.core.access import visible
from calibrations.core.errors import Refused
from calibrations.core.models import Site, User
from calibrations.core.views.generic import Request, filters
from calibrations.planning.selectors.labels import labels
from calibrations.register.models import MeterTube, Position, Station

MOST_SKIPPED = 20


def sheet_of(user: User, skip: int = 0, **scope: Any) -> HttpResponse:
    from reports.pdf.labels import render

    headers = {"Content-Disposition": 'inline; filename="labels.pdf"'}
    content = render(labels(user, **scope), skip)
    return HttpResponse(content, content_type="application/pdf", headers=headers)


def label_sheet(request: Request) -> HttpResponse:
    models: dict[str, Any] = {"site": Site, "station": Station, "tube": MeterTube}
    fields: forms.Fields = {
        name: forms.choice_of(visible(model.objects.all(), request.user))
        for name, model in (models | {"position": Position}).items()
    }
    fields["skip"] = django_forms.IntegerField(min_value=0, max_value=MOST_SKIPPED)
    form, chosen = filters(request, fields)
    if form.errors:
        raise Refused(fields={name: " ".join(map(str, e)) for name, e in form.errors.items()})
    return sheet_of(request.user, **chosen)
