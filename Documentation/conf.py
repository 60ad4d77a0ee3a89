# SPDX-License-Identifier: GPL-2.0-only
"""Sphinx's settings, for "make html"."""
import sys
from pathlib import Path

sys.dont_write_bytecode = True
sys.path.insert(0, str(Path(__file__).parent))
extensions = ["kernel_doc"]
# The kernel's own types and functions are not in this manual.
nitpick_ignore_regex = [("c:.*", ".*")]

project = "qst"
release = (Path(__file__).parent.parent / "VERSION").read_text().strip()
highlight_language = "none"
# They would turn the two hyphens of an option into a dash.
smartquotes = False
html_show_copyright = False
html_copy_source = False
html_theme_options = {"page_width": "1240px"}
