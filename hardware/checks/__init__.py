# SPDX-License-Identifier: GPL-2.0-only
"""What the boards' checks share. Each board has a package here, with its name and its GROUPS."""
