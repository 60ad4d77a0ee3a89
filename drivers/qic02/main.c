// SPDX-License-Identifier: GPL-2.0-only
/*
 * Claiming and releasing parallel ports. The driver touches a port only when
 * the user names it, by module parameter or in new_port. It then holds the port
 * exclusively, because another driver that changed its lines could write a
 * filemark or rewind the tape. Releasing a port drops ONLINE, which rewinds the
 * tape.
 */
#define pr_fmt(fmt) KBUILD_MODNAME ": " fmt

#include <linux/bitmap.h>
#include <linux/module.h>
#include <linux/slab.h>

#include "qic02.h"

static int port = -1;
module_param(port, int, 0444);
MODULE_PARM_DESC(port, "number of the parallel port that has the adapter");

static char *drive = "qic02";
module_param(drive, charp, 0444);
MODULE_PARM_DESC(drive, "qic02 (default), qic02-full, sidewinder, viper or wangtek");

static char *units = "0";
module_param(units, charp, 0444);
MODULE_PARM_DESC(units, "the drives on the cable, from 0 to 3, such as 0,1 (default 0)");

static LIST_HEAD(cables);
static DEFINE_MUTEX(cables_lock);

static void release(struct qic02_cable *cable)
{
	struct qic02_unit *unit;

	for (unit = cable->units; unit < cable->units + QIC02_NR_UNITS; unit++) {
		if (unit->drive)
			qst_unregister(unit->drive);
		unit->drive = NULL;
	}
	/* The next driver may drive the bus, so DIR must be false by then. */
	if (cable->state != QIC02_UNPROBED)
		qic02_go_offline(cable);
	parport_release(cable->device);
	parport_unregister_device(cable->device);
	list_del(&cable->link);
	mutex_destroy(&cable->lock);
	kfree(cable);
}

static struct qic02_cable *claim(struct parport *parport, const struct qic02_profile *profile)
{
	static const struct pardev_cb exclusive = { .flags = PARPORT_DEV_EXCL };
	struct qic02_cable *cable;
	int i;

	if (!(parport->modes & PARPORT_MODE_TRISTATE)) {
		pr_err("%s cannot read its data lines; set it to PS/2, EPP or ECP mode\n",
		       parport->name);
		return ERR_PTR(-EOPNOTSUPP);
	}
	cable = kzalloc(sizeof(*cable), GFP_KERNEL);
	if (!cable)
		return ERR_PTR(-ENOMEM);
	cable->device = parport_register_dev_model(parport, KBUILD_MODNAME, &exclusive,
						   parport->number);
	if (!cable->device || parport_claim(cable->device)) {
		pr_err("%s is in use; unload lp, or stop whatever has it open\n", parport->name);
		if (cable->device)
			parport_unregister_device(cable->device);
		kfree(cable);
		return ERR_PTR(-EBUSY);
	}

	cable->port = parport;
	cable->profile = profile;
	cable->selected = cable->units;
	mutex_init(&cable->lock);
	for (i = 0; i < QIC02_NR_UNITS; i++)
		cable->units[i] = (struct qic02_unit){
			.cable = cable,
			.number = i,
			.first_address = QST_UNKNOWN,
			.blocks_left = QST_UNKNOWN,
		};
	list_add(&cable->link, &cables);
	return cable;
}

/* A drive that does not answer still gets its nodes: it may be switched on later. */
static int register_units(struct qic02_cable *cable, unsigned long unit_mask)
{
	enum qst_event event;
	int err, i;

	qic02_init_port(cable);
	if (!(qic02_sample(cable) & QIC02_ADAPTER)) {
		pr_err("%s has no adapter: pin 13 is high\n", cable->port->name);
		return -ENODEV;
	}
	event = qic02_probe(cable);
	/* At BOT a reset loses nothing, so probe again to check that recovery by reset works. */
	if (!event && !cable->past_bot)
		event = qic02_probe(cable);
	if (event)
		dev_warn(&cable->device->dev, "no drive answers properly: %s\n",
			 cable->explanation);
	for_each_set_bit(i, &unit_mask, QIC02_NR_UNITS) {
		err = qic02_register(&cable->units[i]);
		if (err)
			return err;
	}
	return 0;
}

static int attach(int number, const char *profile_name, const char *unit_list)
{
	const struct qic02_profile *profile = qic02_find_profile(profile_name);
	struct qic02_cable *cable;
	unsigned long unit_mask;
	struct parport *parport;
	int err;

	if (!profile) {
		pr_err("drive=%s is unknown; use qic02, qic02-full, sidewinder, viper or wangtek\n",
		       profile_name);
		return -EINVAL;
	}
	if (bitmap_parselist(unit_list, &unit_mask, QIC02_NR_UNITS) || !unit_mask) {
		pr_err("units=%s is not a list of numbers from 0 to 3\n", unit_list);
		return -EINVAL;
	}
	parport = parport_find_number(number);
	if (!parport) {
		pr_err("there is no parport%d; is parport_pc loaded?\n", number);
		return -ENODEV;
	}

	mutex_lock(&cables_lock);
	cable = claim(parport, profile);
	err = IS_ERR(cable) ? PTR_ERR(cable) : register_units(cable, unit_mask);
	if (err && !IS_ERR(cable))
		release(cable);
	mutex_unlock(&cables_lock);
	parport_put_port(parport);
	return err;
}

static int detach(int number)
{
	struct qic02_cable *cable;
	int err = -ENODEV;

	mutex_lock(&cables_lock);
	list_for_each_entry(cable, &cables, link) {
		if (cable->port->number == number) {
			release(cable);
			err = 0;
			break;
		}
	}
	mutex_unlock(&cables_lock);
	return err;
}

/* "PORT [DRIVE [UNITS]]", as the module's parameters take them. */
static ssize_t new_port_store(struct device_driver *driver, const char *buf, size_t count)
{
	char profile_name[16] = "qic02", unit_list[16] = "0";
	int number, err;

	if (sscanf(buf, "%d %15s %15s", &number, profile_name, unit_list) < 1)
		return -EINVAL;
	err = attach(number, profile_name, unit_list);
	return err ?: count;
}
static DRIVER_ATTR_WO(new_port);

static ssize_t delete_port_store(struct device_driver *driver, const char *buf, size_t count)
{
	int number, err;

	err = kstrtoint(buf, 10, &number);
	if (err)
		return err;
	err = detach(number);
	return err ?: count;
}
static DRIVER_ATTR_WO(delete_port);

static struct attribute *port_attrs[] = {
	&driver_attr_new_port.attr,
	&driver_attr_delete_port.attr,
	NULL
};
ATTRIBUTE_GROUPS(port);

/* parport requires this hook, but the driver claims a port only when the user names it. */
static void port_added(struct parport *parport)
{
}

static void port_removed(struct parport *parport)
{
	detach(parport->number);
}

static struct parport_driver qic02_driver = {
	.name = KBUILD_MODNAME,
	.match_port = port_added,
	.detach = port_removed,
	.driver.groups = port_groups,
	QST_PARPORT_DEVMODEL
};

/* Unregistering the driver detaches it from every port. */
static int __init qic02_init(void)
{
	int err = parport_register_driver(&qic02_driver);

	if (err || port < 0)
		return err;
	err = attach(port, drive, units);
	if (err)
		parport_unregister_driver(&qic02_driver);
	return err;
}
module_init(qic02_init);

static void __exit qic02_exit(void)
{
	struct qic02_cable *cable, *next;

	parport_unregister_driver(&qic02_driver);
	/* A port may have been added through new_port while the driver was unregistering. */
	list_for_each_entry_safe(cable, next, &cables, link)
		release(cable);
}
module_exit(qic02_exit);

MODULE_DESCRIPTION("qst back end for QIC-02 drives on a parallel port");
MODULE_LICENSE("GPL");
