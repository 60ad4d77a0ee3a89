// SPDX-License-Identifier: GPL-2.0-only
/*
 * The tape nodes. They take st's names and major number if those are free, and
 * qst's own if st is loaded. Either way, a drive has four modes, and each mode has
 * a node that rewinds at close() and one that does not.
 */
#define pr_fmt(fmt) KBUILD_MODNAME ": " fmt

#include <linux/major.h>
#include <linux/moduleparam.h>

#include "fops.h"
#include "minor.h"
#include "nodes.h"
#include "power.h"
#include "sysfs.h"

#define NR_MINORS		(MINORMASK + 1)

static char names[8] = "auto";
module_param_string(names, names, sizeof(names), 0444);
MODULE_PARM_DESC(names, "st (/dev/nst0), own (/dev/nqst0), or auto: st's if they are free");

static const char * const mode_suffixes[QST_NR_MODES] = { "", "l", "m", "a" };
static const char *stem;
static int major;

static struct class tape_class = {
	.dev_groups = qst_sysfs_groups,
	.pm = &qst_power_ops,
};

static void remove_modes(struct qst_tape *tape)
{
	int i;

	for (i = 0; i < 2 * QST_NR_MODES; i++) {
		struct device *node = tape->modes[i / 2].nodes[i % 2];

		if (node)
			device_unregister(node);
	}
}

int qst_nodes_add(struct qst_tape *tape)
{
	int i, err = 0;

	snprintf(tape->name, sizeof(tape->name), "n%s%u", stem, tape->index);
	for (i = 0; i < 2 * QST_NR_MODES && !err; i++) {
		struct qst_mode *mode = &tape->modes[i / 2];
		dev_t number = MKDEV(major, qst_minor(tape->index, i / 2, i % 2));
		struct device *node;

		node = device_create(&tape_class, tape->parent, number, mode, "%s%s%u%s",
				     i % 2 ? "n" : "", stem, tape->index, mode_suffixes[i / 2]);
		err = PTR_ERR_OR_ZERO(node);
		if (!err)
			mode->nodes[i % 2] = node;
	}
	/* lsscsi finds the node by this link. */
	if (!err && !tape->drive.traits.unit)
		err = sysfs_create_link(&tape->parent->kobj, &tape->modes[0].nodes[0]->kobj,
					"tape");
	if (err)
		remove_modes(tape);
	return err;
}

void qst_nodes_remove(struct qst_tape *tape)
{
	if (!tape->drive.traits.unit)
		sysfs_remove_link(&tape->parent->kobj, "tape");
	remove_modes(tape);
}

/* Register the major number first, since registering a class that exists dumps the stack. */
static int register_names(const char *choice, int wanted_major, const char *node_stem,
			  const char *class)
{
	int err = __register_chrdev(wanted_major, 0, NR_MINORS, node_stem, &qst_fops);

	if (err < 0)
		return err;
	major = wanted_major ?: err;
	stem = node_stem;
	tape_class.name = class;
	err = class_register(&tape_class);
	if (err) {
		__unregister_chrdev(major, 0, NR_MINORS, stem);
		return err;
	}
	strscpy(names, choice, sizeof(names));
	pr_info("using %s names: drives are /dev/n%s0 and up, major %d\n",
		wanted_major ? "st's" : "its own", stem, major);
	return 0;
}

int __init qst_nodes_init(void)
{
	bool automatic = !strcmp(names, "auto");
	int err;

	if (automatic || !strcmp(names, "st")) {
		err = register_names("st", SCSI_TAPE_MAJOR, "st", "scsi_tape");
		if (err != -EBUSY)
			return err;
		if (!automatic) {
			pr_err("st is using the names /dev/nst*; unload it, or use names=own\n");
			return err;
		}
	} else if (strcmp(names, "own")) {
		pr_err("names=%s is not valid; use st, own or auto\n", names);
		return -EINVAL;
	}
	return register_names("own", 0, "qst", "qst");
}

void qst_nodes_exit(void)
{
	class_unregister(&tape_class);
	__unregister_chrdev(major, 0, NR_MINORS, stem);
}
