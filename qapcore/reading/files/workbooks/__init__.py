"""Readers for the file formats of spreadsheets: .xlsx, .xls, .ods and Excel 2003's XML."""
