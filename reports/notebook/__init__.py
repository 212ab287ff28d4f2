"""Every figure of the report, for notebooks.

Each function takes a project's folder, then a station's id or a study's name, and gives a matplotlib
figure. `language` is "en" or "fr". Only the published warehouse is read.
"""
