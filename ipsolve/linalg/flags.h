/* What threads need to hand finished panels to one another. */
#if defined(_MSC_VER)
#include <windows.h>
static inline int read_flag(int *flag) { return InterlockedOr((volatile long *)flag, 0); }
static inline void raise_flag(int *flag) { InterlockedExchange((volatile long *)flag, 1); }
static inline int take_ticket(int *counter) { return InterlockedIncrement((volatile long *)counter) - 1; }
static inline void give_way(void) { SwitchToThread(); }
#else
#include <sched.h>
static inline int read_flag(int *flag) { return __atomic_load_n(flag, __ATOMIC_ACQUIRE); }
static inline void raise_flag(int *flag) { __atomic_store_n(flag, 1, __ATOMIC_RELEASE); }
static inline int take_ticket(int *counter) { return __atomic_fetch_add(counter, 1, __ATOMIC_RELAXED); }
static inline void give_way(void) { sched_yield(); }
#endif
