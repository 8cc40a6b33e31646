"""Pages for attachments, an outside laboratory's certificate, and a standard's recall."""

from dataclasses import replace
from typing import Any

from django import forms as django_forms
from django.contrib import messages
from django.db.models import Count
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from calibrations.checks import particulars
from calibrations.checks.models import COUNTING, Attachment, Record
from calibrations.checks.selectors import records as selectors
from calibrations.checks.selectors.recall import Recall
from calibrations.checks.services import attachments, outside
from calibrations.core import forms, uploads
from calibrations.core.errors import Forbidden, Refused
from calibrations.core.models import Role
from calibrations.core.views.generic import Request, filters, find, form_page, page_of
from calibrations.register.models import Instrument, Position, ReferenceStandard
from calibrations.register.selectors.shelf import Shelf
from metrology.procedures import GENERAL


def attachment(request: Request, pk: int) -> HttpResponseBase:
    found = find(request, selectors.attachments(request.user), pk)
    return uploads.download(found.sha256, found.filename)


def _back_to(record_id: int) -> HttpResponse:
    return redirect(f"{reverse('enter', args=[record_id])}#attachments")


@require_POST
def attach(request: Request, pk: int) -> HttpResponse:
    record = find(request, Record, pk, Role.TECHNICIAN)
    try:
        if "file" not in request.FILES:
            raise Refused("Choose a file.")
        attachments.attach(
            record,
            by=request.user,
            file=request.FILES.getlist("file")[0],
            caption=request.POST.get("caption", ""),
            is_certificate=bool(record.laboratory and request.POST.get("is_certificate")),
        )
    except Forbidden:
        raise
    except Refused as refusal:
        causes = " ".join([refusal.detail, *refusal.fields.values()])
        messages.error(request, f"Nothing was attached. {causes}")
        return redirect("enter", pk)
    return _back_to(pk)


@require_POST
def remove_attachment(request: Request, pk: int) -> HttpResponse:
    found = find(request, Attachment, pk, Role.TECHNICIAN)
    return _back_to(attachments.remove(found, by=request.user).record_id)


def outside_check(request: Request, pk: int) -> HttpResponse:
    position = find(request, Position, pk, Role.TECHNICIAN)
    declared = [replace(f, unit=f.unit_for(position.scale)) for f in particulars.LABORATORY]
    fields = forms.declared_fields(declared, "laboratory")
    for field in fields.values():
        field.widget = django_forms.TextInput()
    fields["performed_on"] = forms.date_field("Date of its calibration")
    fields["file"] = django_forms.FileField(
        label="Its certificate", help_text=f"Up to {uploads.MAX_MEGABYTES} MB."
    )
    if schedules := position.schedules.filter(retired=False):
        fields["schedule"] = choice = forms.choice_of(schedules, label="Fills", empty_label=None)
        choice.label_from_instance = lambda s: f"{s.declaration.title}, {s.interval}"  # type: ignore[method-assign,assignment]
    if any(schedule.procedure != GENERAL for schedule in schedules):
        fields["raw_readings"] = django_forms.BooleanField(
            label="It gives the readings of that procedure",
            required=False,
            help_text="Otherwise its results are typed as applied against read.",
        )
    fitted = Instrument.objects.filter(installations__position=position).distinct()
    if len(fitted) > 1:
        fields["instrument"] = forms.choice_of(
            fitted, required=False, empty_label="The one fitted on that day"
        )

    def start(**values: Any) -> HttpResponse:
        return redirect("enter", outside.start(position, by=request.user, **values).pk)

    return form_page(
        request,
        f"A check of {position} by an outside laboratory",
        fields,
        start,
        back=position,
        button="Go on to its results",
        intro="Its results are judged by this position's tolerance, and reviewed like any check.",
    )


def recall(request: Request, pk: int) -> HttpResponse:
    standard = find(request, ReferenceStandard, pk)
    shelf = Shelf(standard.site_id)
    form, chosen = filters(
        request,
        {
            "since": forms.date_field("From"),
            "fault": forms.choice_of(standard.faults.all(), widget=django_forms.HiddenInput),
        },
    )
    fault = chosen.get("fault")
    found = Recall.of_fault(fault, shelf) if fault else Recall(shelf, pk, chosen.get("since"))
    page = page_of(request, selectors.listed(found.records()), size=200)
    routes = found.routes(page.rows)
    through = [shelf.certificates[pk] for pk in found.derived]
    values = {
        "standard": standard,
        "fault": fault,
        "form": form,
        "page": page,
        "rows": [(record, routes[record.pk]) for record in page.rows],
        "through": [(held, shelf.chain(held)[0]) for held in through],
        "counts": found.records().aggregate(
            records=Count("pk"),
            counting=Count("pk", filter=COUNTING),
            positions=Count("position", distinct=True),
        ),
    }
    return render(request, "checks/recall.html", values)
