/* Starts a C program on a Cortex-M4. The linker puts the vector table at address 0. */
#include <stdint.h>
#include <stdlib.h>

/* The C library's entry, which sets up the stack and the heap and calls main. */
void _start(void);

static void reset(void) {
    volatile uint32_t *const coprocessor_access = (volatile uint32_t *)0xe000ed88;
    /* Doubles are computed in software, but passed in the FPU's registers. */
    *coprocessor_access |= UINT32_C(0xf) << 20;
    __asm__ volatile("dsb\n\tisb");
    _start();
}

static void fault(void) { _Exit(99); }

__attribute__((section(".vectors"), used)) static const struct {
    uintptr_t first_stack;
    void (*reset)(void), (*non_maskable_interrupt)(void), (*hard_fault)(void);
} VECTORS = {0x20400000, reset, fault, fault};
