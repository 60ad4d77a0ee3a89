# SPDX-License-Identifier: GPL-2.0-only
"""A Sphinx directive that renders the kernel-doc comments of a file in this tree.

    .. kernel-doc:: drivers/core/backend.h
       :identifiers: qst_event qst_drive_ops

Without :identifiers: it renders every comment of the file, and with ":doc: TITLE"
the one "DOC: TITLE" section. The kernel's own scripts/kernel-doc does the parsing.
"""
import functools
import os
import subprocess
from collections.abc import Iterator
from pathlib import Path

from docutils import nodes
from docutils.parsers.rst import directives
from docutils.statemachine import StringList
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective, switch_source_input

TOP = Path(__file__).resolve().parent.parent


def candidates() -> Iterator[Path]:
    """Yield $KERNEL_DOC, or else the scripts of $KDIR, the tests' kernels and installed ones."""
    if "KERNEL_DOC" in os.environ:
        yield Path(os.environ["KERNEL_DOC"])
        return
    if "KDIR" in os.environ:
        yield Path(os.environ["KDIR"], "scripts/kernel-doc")
    user_cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    cache = Path(os.environ.get("QST_CACHE") or user_cache / "qst")
    for root in (cache, Path("/lib/modules")):
        yield from sorted(root.glob("*/build/scripts/kernel-doc"))


def run(script: Path, *arguments: str | Path) -> subprocess.CompletedProcess[str]:
    return subprocess.run([script, "-rst", *arguments], capture_output=True, text=True,
                          check=False)


@functools.cache
def find_script() -> Path | None:
    """Return the first script that runs: one may lack its interpreter or its library."""
    for script in candidates():
        try:
            if not run(script, TOP / "uapi/qst.h").returncode:
                return script
        except OSError:
            pass
    return None


class KernelDoc(SphinxDirective):
    required_arguments = 1
    option_spec = {"identifiers": directives.unchanged_required,
                   "doc": directives.unchanged_required}

    def selection(self) -> list[str]:
        names = self.options.get("identifiers", "").split()
        if "doc" in self.options:
            names.append(self.options["doc"])
        return [word for name in names for word in ("-function", name)]

    def run(self) -> list[nodes.Node]:
        name = self.arguments[0]
        path = TOP / name
        if not path.is_file():
            raise self.error(f"{name} does not exist")
        self.env.note_dependency(str(path))

        script = find_script()
        if not script:
            text = (f"The reference for {name} is missing, because the kernel's "
                    "scripts/kernel-doc was not found. Read the comments in that file, or "
                    "install the kernel headers and run 'make html' again.")
            return [nodes.note("", nodes.paragraph(text=text), classes=["kernel-doc-missing"])]

        result = run(script, *self.selection(), path)
        if result.returncode or not result.stdout.strip():
            raise self.error(f"{script} rendered nothing from {name}:\n{result.stderr}")
        if result.stderr:
            self.state.document.reporter.warning(result.stderr, line=self.lineno)

        lines = StringList(result.stdout.expandtabs().splitlines(), f"kernel-doc of {name}")
        reference = nodes.container(classes=["kernel-doc"])
        with switch_source_input(self.state, lines):
            self.state.nested_parse(lines, 0, reference)
        return [reference]


def setup(app: Sphinx) -> dict[str, bool]:
    app.add_directive("kernel-doc", KernelDoc)
    return {"parallel_read_safe": True}
