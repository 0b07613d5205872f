"""Delimited text and workbooks, as people and spreadsheets write them."""
