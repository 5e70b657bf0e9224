"""Suitability reports.

`from_files` and `from_store` each make a `model.Report`, and `output` writes it. HTML and PDF show the same
`document`; the spreadsheets and the running log hold the same `rows`. Nothing here judges anything itself.
"""
