# SPDX-License-Identifier: GPL-2.0-only
subdir-ccflags-y += -I$(src) -I$(obj)

obj-m += $(patsubst $(src)/%Kbuild,%,$(wildcard $(src)/drivers/core/Kbuild \
	$(filter-out $(src)/drivers/core/Kbuild,$(wildcard $(src)/drivers/*/Kbuild $(src)/drivers/sim/*/Kbuild))))

# qst_probed.h defines QST_HAVE_NAME for each section PROBE_NAME of drivers/probes.c
# that compiles against this kernel. NAME.probe.log says why one does not.
probes := $(shell sed -n 's/^.ifdef PROBE_//p' $(src)/drivers/probes.c)
probe_results := $(probes:%=$(obj)/%.probe)
probe_flags = $(NOSTDINC_FLAGS) $(LINUXINCLUDE) -include linux/compiler_types.h \
	$(KBUILD_CPPFLAGS) $(KBUILD_CFLAGS) $(KBUILD_CFLAGS_MODULE) -g0 \
	-DKBUILD_MODNAME='"probe"' -DKBUILD_BASENAME='"probe"' \
	-Wno-error -Wno-missing-prototypes -Wno-missing-declarations \
	-Werror=incompatible-pointer-types -Werror=implicit-function-declaration

quiet_cmd_probe = PROBE   $*
      cmd_probe = if $(CC) $(probe_flags) -DPROBE_$* -c -o $@.o $< 2>$@.log; then \
			echo '$(pound)define QST_HAVE_$*'; fi >$@

$(obj)/%.probe: $(src)/drivers/probes.c $(objtree)/include/generated/utsrelease.h FORCE
	$(call if_changed,probe)

# If the headers alone do not compile, the other probes prove nothing.
$(obj)/qst_probed.h: $(probe_results)
	@test -s $(obj)/HEADERS.probe || { cat $(obj)/HEADERS.probe.log >&2; rm $^; exit 1; }
	@cat $^ >$@

$(addprefix $(obj)/,$(obj-m:/=)): $(obj)/qst_probed.h

targets += $(probes:%=%.probe)
clean-files += qst_probed.h *.probe *.probe.log
