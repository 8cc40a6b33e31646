from django.urls import path

from calibrations.imports import api, views

urlpatterns = [
    path("imports/", views.imports, name="imports"),
    path("imports/<int:pk>/original/", views.original, name="imported-file"),
    path("uploads/<int:pk>/", views.upload, name="upload"),
    path("uploads/<int:pk>/commit/", views.commit, name="commit-upload"),
    path("uploads/<int:pk>/problems.csv", views.problems, name="upload-problems"),
    path("stations/<int:pk>/quantities/import/", views.import_quantities, name="import-quantities"),
    path("export/", views.export, name="export-table"),
]

api_routes = {
    "uploads": api.UploadViewSet,
    "imported-files": api.ImportedFileViewSet,
    "daily-quantity-files": api.QuantityImportViewSet,
    "exports": api.ExportViewSet,
}
