#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# A reset that libata holds back while the drive is asked for its position. About
# one trial in 60 meets that moment, so the quick campaign would miss it.
QST_SEEDS=250 QST_DRIVE=ata-ctt8000 QST_FAULT=libata-reset exec selftests/campaign/campaign_test.sh
