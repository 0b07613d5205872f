"""Scripts for the tools' own interpreters, where treebench is not installed.

Each function of a ``run_`` script takes arrays and settings by name, calls the tool, and returns named arrays.
"""
