#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# test: guest=icount kernels=last group=faults needs=dummy_hcd,usb_f_fs long=yes
# A reset that libata holds back while the drive is asked for its position. About
# one trial in 60 meets that moment, so the quick campaign would miss it.
QST_SEEDS=250 QST_DRIVE=ata-ctt8000 QST_FAULT=libata-reset \
	exec selftests/stress/faults_campaign_test.sh
