// SPDX-License-Identifier: GPL-2.0-only
/* The list of families. system/70-qstusb.rules repeats the ids that have QUIRK_CLAIM. */
#include <stddef.h>

#include "device.h"
#include "family.h"

static const struct model * const tables[] = {
	euscsi_models,
	xchange_models,
	u2scx_models,
	mass_storage_models,
	NULL
};

const struct model *find_model(unsigned int vendor, unsigned int product, unsigned int release)
{
	for (const struct model * const *table = tables; *table; table++)
		for (const struct model *model = *table; model->name; model++)
			if (model->vendor == vendor && model->product == product &&
			    (release == ANY_RELEASE ||
			     (release >= model->min_release && release <= model->max_release)))
				return model;
	return &class_model;
}

static unsigned int running_product(const struct model *model, unsigned int product)
{
	return model->loader ? model->loader->running_product : product;
}

bool same_adapter(unsigned int vendor, unsigned int product, const struct device *device)
{
	return vendor == device->vendor &&
	       running_product(find_model(vendor, product, device->release), product) ==
	       running_product(device->model, device->product);
}
