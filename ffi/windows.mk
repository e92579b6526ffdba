# Builds for 64-bit Windows, on Debian. docs/platforms.md lists the packages.

.PHONY: package-windows
MINGW := x86_64-w64-mingw32-
DLL := build/windows/rxva.dll
WINDOWS_ARCHIVE := $(CROSS_DIR)/x86_64-pc-windows-msvc/dist/rxva_ffi.lib

$(WINDOWS_ARCHIVE): FORCE
	$(CROSS_BUILD) --profile dist --target x86_64-pc-windows-msvc
$(DLL): $(WINDOWS_ARCHIVE) include/rxva.h ffi/link-dll.sh
	ffi/link-dll.sh $< $(@D)

# The command needs `std` and so a C runtime, and Debian has only MinGW's.
# Rust links these two objects into every MinGW program, but does not build them along with `std`.
STARTUP := build/windows/startup
$(STARTUP)/%.o:
	@mkdir -p $(@D)
	$(CROSS_ENV) sh -c '"$$RUSTC" --target x86_64-pc-windows-gnu -Copt-level=2 --emit=obj -o $@ \
	    "$$("$$RUSTC" --print sysroot)/lib/rustlib/src/rust/library/rtstartup/$*.rs"'
WINDOWS_COMMAND := $(CROSS_DIR)/x86_64-pc-windows-gnu/$(COMMAND_FOLDER)/rxva.exe
$(WINDOWS_COMMAND): $(STARTUP)/rsbegin.o $(STARTUP)/rsend.o FORCE
	$(CROSS_CARGO) rustc --locked -p rxva-cli --bin rxva --profile $(COMMAND_PROFILE) $(UNOPTIMISED_CORE) \
	    -Zbuild-std=std,panic_unwind --target x86_64-pc-windows-gnu --target-dir $(CROSS_DIR) \
	    -- -L $(abspath $(STARTUP)) -Cstrip=symbols

WINDOWS_PACKAGE := rxva-$(VERSION)-x86_64-windows
WINDOWS_ROOT := build/windows/stage/$(WINDOWS_PACKAGE)
package-windows: $(DLL) $(WINDOWS_COMMAND) $(CMAKE_FILES)
	rm -rf build/windows/stage build/$(WINDOWS_PACKAGE).zip
	install -D -t $(WINDOWS_ROOT)/bin $(DLL) $(WINDOWS_COMMAND)
	install -D -m 644 -t $(WINDOWS_ROOT)/lib build/windows/rxva.lib
	$(call install_portable_files,$(WINDOWS_ROOT))
	cd build/windows/stage && zip -qrX ../../$(WINDOWS_PACKAGE).zip $(WINDOWS_PACKAGE)
	@echo build/$(WINDOWS_PACKAGE).zip
