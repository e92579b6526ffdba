/* Measures the stack that a function uses. */
#ifndef STACK_H
#define STACK_H

#include "test.h"

/* Paints `depth` bytes of the free part of the stack, and afterwards looks for the deepest one that changed. */
__attribute__((noinline)) static size_t stack_used_by(void (*volatile work)(void), size_t depth) {
    enum { PAINT = 0xa5, OWN_FRAME = 256 };
    volatile unsigned char *const top = __builtin_frame_address(0);
    size_t used = depth - 1;
    for (size_t at = OWN_FRAME; at < depth; at++) top[-(ptrdiff_t)at] = PAINT;
    work();
    while (top[-(ptrdiff_t)used] == PAINT) used--;
    EXPECT(used < depth - 1);
    return used;
}

#endif
