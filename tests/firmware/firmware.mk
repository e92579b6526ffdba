# The small build on an emulated Cortex-M4 with no operating system. Programs reach files through the emulator.

.PHONY: test-firmware footprint-firmware
M4 := build/cortex-m4
M4_CC := arm-none-eabi-gcc -mcpu=cortex-m4 -mthumb -mfloat-abi=hard -mfpu=fpv4-sp-d16
RUN_M4 := timeout 600 qemu-system-arm -M mps2-an386 -display none -monitor none -serial none -nic none -semihosting -kernel
M4_ARCHIVE := $(CROSS_DIR)/thumbv7em-none-eabihf/dist-small/librxva_ffi.a
vpath %.c tests/c tests/firmware

$(M4_ARCHIVE): FORCE
	$(CROSS_BUILD) $(SMALL) --target thumbv7em-none-eabihf
$(M4)/librxva.a: $(M4_ARCHIVE) include/rxva.h ffi/seal.sh
	CROSS=arm-none-eabi- ffi/seal.sh $< $(@D)
$(M4)/%.o: %.c $(TEST_HEADERS)
	@mkdir -p $(@D)
	$(M4_CC) -std=c99 $(WARNINGS) -Os -ffp-contract=off -DWRONG_WAY -Iinclude -c $< -o $@
# The heap follows the program, so that goes in the board's largest memory: 16 MB, with the stack at its top.
$(M4)/%.elf: $(M4)/%.o $(M4)/start.o $(M4)/librxva.a
	$(M4_CC) --specs=rdimon.specs -Wl,--section-start=.vectors=0,-Ttext-segment=0x21000000,-z,noexecstack $^ -lm -o $@

M4_TESTS := $(addprefix $(M4)/,errors.elf bad_terms.elf sizes.elf)
test-firmware: $(M4)/golden.elf $(M4_TESTS) $(SMALL_GOLDEN) footprint-firmware
	$(RUN_M4) $(M4)/golden.elf | diff $(SMALL_GOLDEN) -
	for program in $(M4_TESTS); do $(RUN_M4) $$program || exit; done

footprint-firmware: $(M4)/footprint.elf $(M4)/node.elf
	@for program in footprint node; do echo "Cortex-M4, $$program:"; \
	    tests/firmware/flash.sh $(M4)/librxva.a $(M4)/$$program.o && $(RUN_M4) $(M4)/$$program.elf || exit; done
