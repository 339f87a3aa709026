/* What programs test for in <sys/mman.h>. */

#define MAP_SHARED 1
#define MAP_PRIVATE 2
#define MAP_ANONYMOUS 0x20
#define MAP_ANON 0x20
#define MADV_DONTNEED 4
#define MAP_FAILED ((void *)-1)
