"""Workbooks (.xlsx, .xlsb, .xls and .ods) as sheets of cells."""

from irwire.readers.workbook.sheets import WORKBOOK_MARKS, Worksheet, read_worksheets

__all__ = ["WORKBOOK_MARKS", "Worksheet", "read_worksheets"]
