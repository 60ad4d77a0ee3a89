// SPDX-License-Identifier: GPL-2.0-only
/*
 * The time that an access to the port takes. Each access spins for what is left
 * of it after the simulator's own work, which is measured when the port is made.
 */
#include <linux/ktime.h>
#include <linux/math64.h>
#include <linux/parport.h>

#include "sim.h"

#define CALIBRATION_NS		5000
#define CALIBRATION_ROUNDS	64
#define CALIBRATION_LOOPS	4096

static noinline void idle_loops(u32 count)
{
	while (count--)
		barrier();
}

/* In an emulator, reading the clock is far slower than an empty loop, so read it seldom. */
void cost_spin_until(const struct sim_cost *cost, u64 end_ns)
{
	s64 left_ns;

	while ((left_ns = end_ns - ktime_get_ns()) > 0)
		if (left_ns > cost->clock_ns)
			idle_loops(div_u64((left_ns - cost->clock_ns) * cost->loops_per_us,
					   NSEC_PER_USEC));
}

static void time_loops(struct sim_cost *cost)
{
	u64 loops_ns = U32_MAX, clock_ns = U32_MAX;
	u64 start_ns, middle_ns;
	int i;

	for (i = 0; i < CALIBRATION_ROUNDS; i++) {
		start_ns = ktime_get_ns();
		middle_ns = ktime_get_ns();
		idle_loops(CALIBRATION_LOOPS);
		loops_ns = min(loops_ns, ktime_get_ns() - middle_ns);
		clock_ns = min(clock_ns, middle_ns - start_ns);
	}
	cost->clock_ns = clock_ns;
	cost->loops_per_us = div64_u64(CALIBRATION_LOOPS * NSEC_PER_USEC, loops_ns ?: U32_MAX);
}

/* The minimum overhead of an access beyond its spin. Varying the spin finds the best case. */
static u32 call_cost_ns(struct parport *port, struct sim_cost *cost)
{
	s64 access_ns = S64_MAX, clock_ns = S64_MAX;
	u64 start_ns, middle_ns;
	int i;

	for (i = 0; i < CALIBRATION_ROUNDS; i++) {
		cost->read_spin_ns = CALIBRATION_NS + 2 * i;
		start_ns = ktime_get_ns();
		middle_ns = ktime_get_ns();
		port_ops.read_status(port);
		access_ns = min_t(s64, access_ns, ktime_get_ns() - middle_ns - cost->read_spin_ns);
		clock_ns = min_t(s64, clock_ns, middle_ns - start_ns);
	}
	return clamp_t(s64, access_ns - clock_ns, 0, CALIBRATION_NS);
}

void cost_calibrate(struct sim *sim)
{
	u32 write_ns = sim->config.timing.access_ns, read_ns = sim->ext.read_ns, call_ns;
	struct sim_cost *cost = &sim->port.cost;

	if (!write_ns && !read_ns)
		return;
	time_loops(cost);
	call_ns = call_cost_ns(sim->parport, cost);
	cost->read_spin_ns = read_ns - min(read_ns, call_ns);
	cost->write_spin_ns = write_ns - min(write_ns, call_ns);
}
