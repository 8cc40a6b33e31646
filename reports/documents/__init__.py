"""The PDFs other than certificates. Each loads ReportLab, so import one only to draw it."""
