"""The analysis's workbook, the evidence for interval advice, and daily quantities from a file."""

from typing import Any

from django.http.response import HttpResponseBase
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import parsers, serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from calibrations.analysis.api.drift import AdviceQuery
from calibrations.analysis.api.shapes import shape_of
from calibrations.analysis.api.statistics import StatisticsQuery
from calibrations.analysis.models import AcceptedAdvice
from calibrations.analysis.views.trends import evidence_of
from calibrations.checks.models import Schedule
from calibrations.core.api.generic import Input, OneSiteRow, Row, SiteRows, ViewSet, VisibleRow
from calibrations.core.workbooks import XLSX
from calibrations.imports import dates, numbers
from calibrations.mismeasurement.services.quantities import QuantitiesSaved
from calibrations.register.models import Station
from metrology.intervals import METHODS
from reports.api import PDF
from reports.services import advice, quantities
from reports.views import analysis as views
from reports.workbooks import statistics


class WorkbookViewSet(ViewSet):
    pagination_class = None
    filter_backends = ()

    @extend_schema(parameters=[StatisticsQuery], responses={(200, XLSX): OpenApiTypes.BINARY})
    @action(detail=False)
    def statistics(self, request: Request) -> Any:
        """Statistics and every figure of the analysis, as an Excel workbook."""
        return statistics.response(self.user, self.read_query(StatisticsQuery))


class EvidenceViewSet(OneSiteRow):
    """The evidence for the advice on a schedule's interval, as it stands today."""

    queryset = Schedule.objects.all()

    @extend_schema(parameters=[AdviceQuery], responses=PDF)
    def retrieve(self, request: Request, pk: str) -> HttpResponseBase:
        return views.evidence_pdf(self.get_object(), **self.read_query(AdviceQuery))


class AcceptanceInput(AdviceQuery):
    schedule = VisibleRow(queryset=Schedule.objects.all())
    method = serializers.ChoiceField(list(METHODS))
    days = serializers.IntegerField(help_text="As advised. Refused if the advice has moved on.")
    reason = serializers.CharField(required=False, allow_blank=True, max_length=2000)


class AcceptedAdviceSerializer(Row):
    records = serializers.ListField(child=serializers.IntegerField())

    class Meta:
        model = AcceptedAdvice
        exclude = ["version"]


class AcceptedAdviceViewSet(SiteRows):
    """Interval advice that a manager has accepted. Accepting changes the schedule."""

    queryset = AcceptedAdvice.objects.all()
    serializer_class = AcceptedAdviceSerializer
    filterset_fields = ["site", "schedule"]

    @extend_schema(request=AcceptanceInput)
    def create(self, request: Request) -> Response:
        accepted = advice.accept(by=self.user, **self.read(AcceptanceInput))
        return self.show(accepted, status.HTTP_201_CREATED)

    @extend_schema(responses=PDF)
    @action(detail=True)
    def pdf(self, request: Request, pk: str) -> HttpResponseBase:
        return evidence_of(self.get_object())


class QuantitiesFile(Input):
    station = VisibleRow(queryset=Station.objects.all())
    file = serializers.FileField()
    decimal = serializers.ChoiceField(list(numbers.MARKS), required=False, allow_blank=True)
    date_order = serializers.ChoiceField(dates.ORDERS, required=False, allow_blank=True)


class QuantityImportViewSet(ViewSet):
    """Daily quantities from a file with the columns date, tube, volume_sm3 and energy_gj."""

    serializer_class = shape_of(QuantitiesSaved)
    parser_classes = [parsers.MultiPartParser]

    @extend_schema(request=QuantitiesFile, responses={200: serializer_class})
    def create(self, request: Request) -> Response:
        return self.show(quantities.import_quantities(by=self.user, **self.read(QuantitiesFile)))
