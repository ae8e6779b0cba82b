/* How much of the thread's C stack a parse may use. Past that it raises RecursionError, and Python's deep
 * engine takes over. */

#include "native.h"

#if defined(_WIN32)
#include <windows.h>
#elif defined(__linux__) || defined(__APPLE__)
#include <pthread.h>
#endif

#define MOST_USED (1024 * 1024)
#define USED_IF_UNKNOWN (16 * 1024)

/* The lowest and the highest address of the stack, or zeros. */
static void find_stack(uintptr_t *low, uintptr_t *high) {
    *low = *high = 0;
#if defined(_WIN32)
    GetCurrentThreadStackLimits((PULONG_PTR)low, (PULONG_PTR)high);
#elif defined(__APPLE__)
    *high = (uintptr_t)pthread_get_stackaddr_np(pthread_self());
    *low = *high - pthread_get_stacksize_np(pthread_self());
#elif defined(__linux__)
    pthread_attr_t attributes;
    void *address;
    size_t size;
    if (pthread_getattr_np(pthread_self(), &attributes) != 0)
        return;
    if (pthread_attr_getstack(&attributes, &address, &size) == 0) {
        *low = (uintptr_t)address;
        *high = *low + size;
    }
    pthread_attr_destroy(&attributes);
#endif
}

/* Half of the stack is left for actions, which may recurse in C themselves. */
uintptr_t find_stack_floor(void) {
    static THREAD_LOCAL uintptr_t low, high;
    static THREAD_LOCAL bool is_known;
    if (!is_known) {
        find_stack(&low, &high);
        is_known = true;
    }
    uintptr_t here = STACK_POINTER();
    if (here <= low || here > high)
        return here - USED_IF_UNKNOWN;
    uintptr_t half = low + (high - low) / 2;
    return here > half + MOST_USED ? here - MOST_USED : half;
}
