// SPDX-License-Identifier: GPL-2.0-only
/* Choose a drive's profile by its INQUIRY data. */
#include "table.h"

#define VENDOR_BYTES	8
#define MODEL_BYTES	16

/**
 * struct family - the drives that share a profile
 * @vendor: the start of the vendor identification, without leading spaces
 * @model: the start of the product identification, without leading spaces
 * @profile: their profile
 * @only_scsi1: a drive that claims SCSI-2 or later does not match
 */
struct family {
	const char *vendor;
	const char *model;
	const struct qst_scsi_profile *profile;
	bool only_scsi1;
};

/* The first match wins. A drive that matches no row gets the generic profile. */
static const struct family families[] = {
	/* "Inquiry" in the CTT8000's manual. The model that ends in -S is a SCSI drive. */
	{ "CONNER", "CTT8000-S", &qst_ssc_profile },
	{ "CONNER", "CTT8000", &qst_ctt8000_profile },
	{ "CONNER", "CTT 8000", &qst_ctt8000_profile },
	/* 9.3.3 in the TDC 3600's manual. Later firmware of the same name follows SCSI-2. */
	{ "TANDBERG", "TDC 36", &qst_tdc3600_profile, .only_scsi1 = true },
	/* Table 2-6 in the TSZ05's manual. ULTRIX knows the drive by its controller's name. */
	{ "DEC", "TSZ05", &qst_tsz05_profile },
	{ "NCR H621", "", &qst_tsz05_profile },
	{ "IET", "VIRTUAL-TAPE", &qst_tgt_profile },
};

static bool begins_with(const char *field, size_t len, const char *name)
{
	while (len && *field == ' ') {
		field++;
		len--;
	}
	return strlen(name) <= len && !memcmp(field, name, strlen(name));
}

const struct qst_scsi_profile *qst_scsi_find_profile(const struct scsi_device *sdev)
{
	for (int i = 0; i < ARRAY_SIZE(families); i++) {
		const struct family *family = &families[i];

		if (begins_with(sdev->vendor, VENDOR_BYTES, family->vendor) &&
		    begins_with(sdev->model, MODEL_BYTES, family->model) &&
		    (!family->only_scsi1 || sdev->scsi_level < SCSI_2))
			return family->profile;
	}
	return &qst_ssc_profile;
}
