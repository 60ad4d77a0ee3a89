# SPDX-License-Identifier: GPL-2.0-only
"""Sphinx's settings, for "make html"."""
from pathlib import Path

project = "qst"
release = (Path(__file__).parent.parent / "VERSION").read_text().strip()
highlight_language = "none"
# They would turn the two hyphens of an option into a dash.
smartquotes = False
html_show_copyright = False
html_copy_source = False
html_theme_options = {"page_width": "1240px"}
