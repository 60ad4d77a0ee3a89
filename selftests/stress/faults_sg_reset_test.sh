#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# test: guest=icount kernels=last group=faults needs=dummy_hcd,usb_f_fs long=yes
# A reset by sg_reset that cuts a command off. The mid-layer then ends that command
# in recovery, under its host_lock, and only a few trials meet that moment.
QST_SEEDS=150 QST_DRIVE=hba-ssc QST_FAULT=sg-reset \
	exec selftests/stress/faults_campaign_test.sh
