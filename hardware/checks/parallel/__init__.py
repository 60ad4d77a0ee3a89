# SPDX-License-Identifier: GPL-2.0-only
"""The checks of the parallel adapter."""
from .. import kicad
from . import levels, sequences, wiring

GROUPS = {"files": kicad.check_files, "wiring": wiring.check, "logic": sequences.check,
          "levels": levels.check}
