/* <threads.h>, but for its types and functions. */

#include <time.h>

#define thread_local _Thread_local
#define thrd_success 0
#define thrd_busy 1
#define thrd_error 2
#define thrd_nomem 3
#define thrd_timedout 4
#define mtx_plain 0
#define mtx_recursive 1
#define mtx_timed 2
#define ONCE_FLAG_INIT { 0 }
