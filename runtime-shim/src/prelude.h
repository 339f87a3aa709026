/* What instrumented code calls. It goes before preprocessed text, so it has no directives, and `INLINE` is replaced.
 * `rcc_has_ownership` is defined before it. The layouts are those of `library/`. */

typedef unsigned long rcc_size;
/* Not `const`, which would tell GCC that checks read what may be uninitialised. */
typedef volatile void *rcc_pointer;

struct rcc_site {
    const char *expression, *file, *directory;
    unsigned line, flags, id;
};

struct rcc_variable {
    rcc_pointer frame;
    rcc_size frame_size;
    rcc_pointer start;
    rcc_size size;
    struct rcc_site *site;
};

extern __thread struct { rcc_size epoch, owner; } rcc_local __attribute__((tls_model("initial-exec"), visibility("default")));
struct rcc_leaf {
    rcc_size number, unused[7];
    union {
        volatile rcc_size cells[1 << 19];
        unsigned short states[1 << 20];
    } of;
};

extern struct rcc_leaf *rcc_records[], *rcc_owners[];
extern unsigned rcc_hidden[];
rcc_size rcc_usable_size(void *);

__attribute__((leaf, nothrow)) void rcc_check(rcc_pointer, rcc_size, struct rcc_site *),
    rcc_own_check(rcc_pointer, rcc_size, struct rcc_site *),
    rcc_check_run(rcc_pointer, rcc_size, rcc_size, rcc_size, struct rcc_site *),
    rcc_own_check_run(rcc_pointer, rcc_size, rcc_size, rcc_size, struct rcc_site *),
    rcc_check_lock(rcc_pointer, const char *, struct rcc_site *), rcc_own_call(rcc_pointer, struct rcc_site *),
    rcc_acquire(rcc_pointer), rcc_release(rcc_pointer), *rcc_freeing(rcc_pointer, struct rcc_site *),
    rcc_stored(rcc_pointer, rcc_pointer, int, struct rcc_site *), rcc_cast(rcc_pointer, rcc_size, int, struct rcc_site *),
    rcc_broken_group(const char *, struct rcc_site *), rcc_enter(struct rcc_variable *),
    rcc_leave(struct rcc_variable *), rcc_declare(rcc_pointer, rcc_size, rcc_size);

/* Whether a record is of this thread's present epoch, and covers some bytes. */
INLINE int rcc_is_own(rcc_size record, rcc_size bytes)
{
    return (record & (-1ul << 25 | bytes)) == (rcc_local.epoch << 25 | bytes);
}

INLINE int rcc_covers(const volatile rcc_size *cell, rcc_size bytes, int is_write)
{
    return (!is_write && rcc_is_own(cell[1], bytes)) || rcc_is_own(cell[0], bytes);
}

__attribute__((leaf, nothrow, pure)) _Bool rcc_own_forbids(rcc_pointer, rcc_size, _Bool);
__attribute__((leaf, nothrow, noreturn)) void rcc_own_refuse(rcc_pointer, rcc_size, struct rcc_site *);

/* `found` is the states of up to four bytes. Untracked, read-only and unchecked are 0, 1 and 2. */
INLINE int rcc_is_allowed(rcc_size found, rcc_size mask, int is_write)
{
    if (!is_write && found == (0x0001000100010001 & mask))
        return 1;
    return found == (rcc_local.owner & mask) || !found || found == (0x0002000200020002 & mask);
}

INLINE int rcc_is_known(rcc_size address, rcc_size size, int is_write)
{
    struct rcc_leaf *leaf = (rcc_has_ownership ? rcc_owners : rcc_records)[address >> 20 & 0x3ffff];
    rcc_size offset = address & 0xfffff, cell = offset / 4 * 2;
    if (size - 1 > 7 || size & (size - 1) || offset & (size - 1) || !leaf || leaf->number != address >> 20)
        return 0;
    if (rcc_has_ownership) {
        const unsigned short *states = leaf->of.states + offset;
        if (size < 4)
            return size == 1 ? rcc_is_allowed(*states, 0xffff, is_write) : rcc_is_allowed(*(const unsigned *)states, -1u, is_write);
        return rcc_is_allowed(*(const rcc_size *)states, -1ul, is_write) &&
               (size == 4 || ((const rcc_size *)states)[1] == *(const rcc_size *)states);
    }
    if (size == 8)
        return rcc_covers(leaf->of.cells + cell, 15, is_write) && rcc_covers(leaf->of.cells + cell + 2, 15, is_write);
    return rcc_covers(leaf->of.cells + cell, ((1ul << size) - 1) << (offset & 3), is_write);
}

INLINE void *rcc_access(rcc_pointer base, rcc_size offset, rcc_size size, int is_write, struct rcc_site *site)
{
    rcc_pointer start = (const volatile char *)base + offset;
    if (__builtin_expect(!rcc_is_known((rcc_size)start, size, is_write), 0)) {
        if (!rcc_has_ownership)
            rcc_check(start, size, site);
        else if (rcc_own_forbids(start, size, is_write))
            rcc_own_refuse(start, size, site);
    }
    return (void *)base;
}

INLINE void rcc_run(rcc_pointer first, rcc_size size, rcc_size stride, rcc_size count, struct rcc_site *site)
{
    (rcc_has_ownership ? rcc_own_check_run : rcc_check_run)(first, size, stride, count, site);
}

INLINE void *rcc_locked(rcc_pointer place, rcc_pointer lock, const char *name, struct rcc_site *site)
{
    rcc_check_lock(lock, name, site);
    return (void *)place;
}

INLINE void *rcc_callee(rcc_pointer function, struct rcc_site *site)
{
    rcc_own_call(function, site);
    return (void *)function;
}

/* The site is null where no check is needed. */
INLINE void rcc_range(rcc_pointer start, long size, struct rcc_site *site)
{
    if (site && size > 0)
        (rcc_has_ownership ? rcc_own_check : rcc_check)(start, size, site);
}

INLINE void rcc_text(const char *text, rcc_size most, struct rcc_site *site)
{
    rcc_size length = 0;
    while (site && length < most && text[length++])
        ;
    rcc_range(text, length, site);
}

/* An atomic operation is about to be made. It acquires at the end of the block that `object` is a local of. */
INLINE void *rcc_atomic(rcc_pointer *object, rcc_pointer place, rcc_size size, int releases, struct rcc_site *site)
{
    rcc_range(place, size, site);
    if (releases)
        rcc_release(place);
    return (void *)(*object = place);
}

INLINE void rcc_acquired(rcc_pointer *object)
{
    if (*object)
        rcc_acquire(*object);
}

INLINE void *rcc_take(rcc_pointer source, rcc_size size, int is_of_group, struct rcc_site *site)
{
    void *taken = *(void **)source;
    *(void **)source = 0;
    rcc_cast(taken, size, is_of_group, site);
    return taken;
}

/* Each wrapper takes a site for each pointer that it follows, and then the arguments of libc's function. */

long rcc_libc_read(int, void *, rcc_size) __asm__("read");
long rcc_libc_pread(int, void *, rcc_size, long) __asm__("pread");
long rcc_libc_recv(int, void *, rcc_size, int) __asm__("recv");
long rcc_libc_write(int, const void *, rcc_size) __asm__("write");
long rcc_libc_pwrite(int, const void *, rcc_size, long) __asm__("pwrite");
long rcc_libc_send(int, const void *, rcc_size, int) __asm__("send");
rcc_size rcc_libc_fread(void *, rcc_size, rcc_size, void *) __asm__("fread");
rcc_size rcc_libc_fwrite(const void *, rcc_size, rcc_size, void *) __asm__("fwrite");
char *rcc_libc_fgets(char *, int, void *) __asm__("fgets");
void rcc_libc_qsort(void *, rcc_size, rcc_size, int (*)(const void *, const void *)) __asm__("qsort");

INLINE void *rcc_memcpy(struct rcc_site *a, struct rcc_site *b, void *to, const void *from, rcc_size size)
{
    return rcc_range(to, size, a), rcc_range(from, size, b), __builtin_memcpy(to, from, size);
}

INLINE void *rcc_memmove(struct rcc_site *a, struct rcc_site *b, void *to, const void *from, rcc_size size)
{
    return rcc_range(to, size, a), rcc_range(from, size, b), __builtin_memmove(to, from, size);
}

INLINE void *rcc_memset(struct rcc_site *a, void *to, int byte, rcc_size size)
{
    return rcc_range(to, size, a), __builtin_memset(to, byte, size);
}

INLINE int rcc_memcmp(struct rcc_site *a, struct rcc_site *b, const void *left, const void *right, rcc_size size)
{
    return rcc_range(left, size, a), rcc_range(right, size, b), __builtin_memcmp(left, right, size);
}

INLINE rcc_size rcc_strlen(struct rcc_site *a, const char *text)
{
    rcc_size length = __builtin_strlen(text);
    return rcc_range(text, length + 1, a), length;
}

INLINE char *rcc_strcpy(struct rcc_site *a, struct rcc_site *b, char *to, const char *from)
{
    return rcc_memcpy(a, b, to, from, __builtin_strlen(from) + 1);
}

INLINE char *rcc_strncpy(struct rcc_site *a, struct rcc_site *b, char *to, const char *from, rcc_size size)
{
    return rcc_range(to, size, a), rcc_text(from, size, b), __builtin_strncpy(to, from, size);
}

INLINE char *rcc_strcat(struct rcc_site *a, struct rcc_site *b, char *to, const char *from)
{
    return rcc_strcpy(a, b, to + __builtin_strlen(to), from), to;
}

INLINE char *rcc_strdup(struct rcc_site *a, const char *text)
{
    return rcc_text(text, -1, a), __builtin_strdup(text);
}

INLINE void rcc_compared(struct rcc_site *a, struct rcc_site *b, const char *left, const char *right, rcc_size most)
{
    rcc_size at = 0;
    while ((a || b) && at < most && (at++, left[at - 1] && left[at - 1] == right[at - 1]))
        ;
    rcc_range(left, at, a), rcc_range(right, at, b);
}

INLINE int rcc_strcmp(struct rcc_site *a, struct rcc_site *b, const char *left, const char *right)
{
    return rcc_compared(a, b, left, right, -1), __builtin_strcmp(left, right);
}

INLINE int rcc_strncmp(struct rcc_site *a, struct rcc_site *b, const char *left, const char *right, rcc_size most)
{
    return rcc_compared(a, b, left, right, most), __builtin_strncmp(left, right, most);
}

INLINE long rcc_filled(struct rcc_site *a, void *to, long count)
{
    return rcc_range(to, count, a), count;
}

INLINE long rcc_read(struct rcc_site *a, int file, void *to, rcc_size size)
{
    return rcc_filled(a, to, rcc_libc_read(file, to, size));
}

INLINE long rcc_pread(struct rcc_site *a, int file, void *to, rcc_size size, long at)
{
    return rcc_filled(a, to, rcc_libc_pread(file, to, size, at));
}

INLINE long rcc_recv(struct rcc_site *a, int file, void *to, rcc_size size, int flags)
{
    long count = rcc_libc_recv(file, to, size, flags);
    return rcc_range(to, count < (long)size ? count : (long)size, a), count;
}

INLINE long rcc_write(struct rcc_site *a, int file, const void *from, rcc_size size)
{
    return rcc_range(from, size, a), rcc_libc_write(file, from, size);
}

INLINE long rcc_pwrite(struct rcc_site *a, int file, const void *from, rcc_size size, long at)
{
    return rcc_range(from, size, a), rcc_libc_pwrite(file, from, size, at);
}

INLINE long rcc_send(struct rcc_site *a, int file, const void *from, rcc_size size, int flags)
{
    return rcc_range(from, size, a), rcc_libc_send(file, from, size, flags);
}

INLINE rcc_size rcc_fread(struct rcc_site *a, void *to, rcc_size size, rcc_size count, void *stream)
{
    count = rcc_libc_fread(to, size, count, stream);
    return rcc_range(to, size * count, a), count;
}

INLINE rcc_size rcc_fwrite(struct rcc_site *a, const void *from, rcc_size size, rcc_size count, void *stream)
{
    return rcc_range(from, size * count, a), rcc_libc_fwrite(from, size, count, stream);
}

INLINE char *rcc_fgets(struct rcc_site *a, char *to, int size, void *stream)
{
    char *line = rcc_libc_fgets(to, size, stream);
    return rcc_text(line, line ? size : 0, a), line;
}

INLINE void rcc_qsort(struct rcc_site *a, void *items, rcc_size count, rcc_size size, rcc_pointer compare)
{
    rcc_range(items, count * size, a), rcc_libc_qsort(items, count, size, (int (*)(const void *, const void *))compare);
}

/* After `sprintf` or `snprintf`, which cannot be wrapped since they take any number of arguments. */
INLINE int rcc_printed(struct rcc_site *a, rcc_pointer *to, rcc_size *most, int length)
{
    return rcc_range(*to, length < 0 ? 0 : (rcc_size)length < *most ? length + 1 : *most, a), length;
}
