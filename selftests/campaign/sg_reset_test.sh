#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# A reset by sg_reset that cuts a command off. The mid-layer then ends that command
# in recovery, under its host_lock, and only a few trials meet that moment.
QST_SEEDS=150 QST_DRIVE=hba-ssc QST_FAULT=sg-reset exec selftests/campaign/campaign_test.sh
