/* The host's rounding mode, flush-to-zero and traps change no result, and are left as they were. */
#include <fenv.h>
#include <float.h>

#include "digests.h"

/* Each sets flush-to-zero, and traps on an invalid operation, a division by zero and an overflow. */
#if defined(__x86_64__)
#include <xmmintrin.h>
static unsigned mode(void) { return _mm_getcsr() & 0xffc0; }
static void flush_and_trap(void) { _mm_setcsr((mode() | 0x8040) & ~0x0680u); }
#elif defined(__aarch64__)
static unsigned mode(void) { return __builtin_aarch64_get_fpcr(); }
static void flush_and_trap(void) { __builtin_aarch64_set_fpcr(mode() | 1 << 24 | 7 << 8); }
#endif

static uint64_t digest(const rxva_model *model) {
    /* The first has a subnormal exponential, and the second overflows. */
    static const double tiny = -730, huge = 1e308;
    const rxva_market market = fitch_market();
    uint64_t state = calibration_digest(&market, RXVA_CHANGE_NEAREST, RXVA_REPAIR_DIAGONAL);
    double out;
    EXPECT(rxva_expm(1, &tiny, &out) == RXVA_OK && rxva_expm(1, &huge, &out) == RXVA_ERROR_OVERFLOW);
    hash(&state, &out, sizeof out);
    return state ^ paths_digest(model, RXVA_METHOD_TIME_DEPENDENT);
}

int main(void) {
    static const int modes[] = {FE_UPWARD, FE_DOWNWARD, FE_TOWARDZERO};
    volatile double least_normal = DBL_MIN;
    void *memory;
    const rxva_model *model = saved_model(&memory);
    const uint64_t standard = digest(model);

    for (size_t k = 0; k < COUNT(modes); k++) {
        fesetround(modes[k]);
        EXPECT(rxva_self_test() == RXVA_ERROR_SELF_TEST_FAILED);
        EXPECT(digest(model) == standard);
        volatile double one = 1, small = DBL_EPSILON / 8;
        EXPECT(one + small != 1 || one - small != 1);
    }
    fesetround(FE_TONEAREST);

    flush_and_trap();
    const unsigned host = mode();
    EXPECT(rxva_self_test() == RXVA_OK && digest(model) == standard);
    EXPECT(least_normal / 2 == 0 && mode() == host);
    free(memory);
    return 0;
}
