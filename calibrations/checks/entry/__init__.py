"""The entry form, which the page, the workbook and the blank sheet all show."""
