/* What instrumented code calls. It goes before preprocessed text, so it has no directives, and `INLINE` is replaced.
 * `rcc_has_ownership` and `rcc_is_for_link` are defined before it. The layouts are those of `library/`. */

typedef unsigned long rcc_size;
/* Not `const`, which would tell GCC that checks read what may be uninitialised. */
typedef volatile void *rcc_pointer;

struct rcc_function {
    const char *name, *file, *directory;
};

struct rcc_site {
    const char *expression;
    const struct rcc_function *function;
    unsigned line, flags;
};

struct rcc_variable {
    rcc_pointer frame;
    rcc_size frame_size;
    rcc_pointer start;
    rcc_size size;
    struct rcc_site *site;
};

extern __thread struct {
    rcc_size probe, owner, cluster;
    rcc_pointer named;
    struct rcc_site *site;
} rcc_local __attribute__((tls_model("initial-exec"), visibility("default")));

struct rcc_leaf {
    rcc_size number, unused[7];
    unsigned short states[1 << 20];
};

extern struct rcc_leaf *rcc_records[], *rcc_owners[];
extern const rcc_size rcc_masks[][2][8];
extern unsigned rcc_hidden[];
rcc_size rcc_usable_size(void *);

__attribute__((leaf, nothrow)) void rcc_check(rcc_pointer, rcc_size, struct rcc_site *),
    rcc_own_check(rcc_pointer, rcc_size, struct rcc_site *),
    rcc_check_run(rcc_pointer, rcc_size, rcc_size, rcc_size, struct rcc_site *),
    rcc_own_check_run(rcc_pointer, rcc_size, rcc_size, rcc_size, struct rcc_site *),
    rcc_check_lock(rcc_pointer, const char *, struct rcc_site *), rcc_own_call(rcc_pointer, struct rcc_site *),
    rcc_check_stripe(rcc_pointer, rcc_pointer, rcc_size, const char *, struct rcc_site *),
    rcc_check_format(const char *, __builtin_va_list, struct rcc_site *, _Bool),
    rcc_acquire(rcc_pointer), rcc_release(rcc_pointer), rcc_allocated(rcc_pointer, rcc_size),
    rcc_stored(rcc_pointer, rcc_pointer, int, struct rcc_site *), rcc_copied(rcc_pointer, rcc_pointer, rcc_size),
    rcc_cast(rcc_pointer, rcc_pointer, rcc_size, int, struct rcc_site *),
    rcc_broken_group(const char *, struct rcc_site *), rcc_enter(struct rcc_variable *),
    rcc_leave(struct rcc_variable *), rcc_declare(rcc_pointer, rcc_size, rcc_size);

/* The link step turns a site off if the whole program proves it needless. A site is null if this source does. */
INLINE int rcc_is_on(struct rcc_site *site)
{
    return !rcc_is_for_link || !(site->flags & 64);
}

/* As `races::is_recorded` is. In C, its branches would make the build four times slower. */
INLINE void rcc_record(rcc_pointer start, rcc_size size, int is_write, struct rcc_site *site)
{
    if (size > 8)
        goto record;
    __asm__ goto("mov %0,%%r11; shr $20,%%r11; mov %%r11d,%%r10d; and $0x3ffff,%%r10d; mov (%1,%%r10,8),%%r10;"
                 "test %%r10,%%r10; jz %l4; cmp %%r11,(%%r10); jne %l4;"
                 "mov %k0,%%r11d; and $0xffff8,%%r11d; lea 64(%%r10,%%r11,2),%%r10;"
                 "mov (%%r10),%%r11; xor %2,%%r11; test %3,%%r11; jz 1f;"
                 "mov 8(%%r10),%%r11; xor %2,%%r11; test %3,%%r11; jnz %l4; 1:"
                 :
                 : "r"(start), "r"(rcc_records), "rm"(rcc_local.probe), "r"(rcc_masks[size][is_write][(rcc_size)start & 7])
                 : "r10", "r11", "cc"
                 : record);
    return;
record:
    rcc_check(start, size, site);
}

__attribute__((leaf, nothrow, pure)) _Bool rcc_own_forbids(rcc_pointer, rcc_size, _Bool);
__attribute__((leaf, nothrow, noreturn)) void rcc_own_refuse(rcc_pointer, rcc_size, struct rcc_site *);

/* `found` is the states of up to four bytes. Untracked, read-only and unchecked are 0, 1 and 2. */
INLINE int rcc_is_allowed(rcc_size found, rcc_size mask, int is_write)
{
    if (!is_write && found == (0x0001000100010001 & mask))
        return 1;
    return found == (rcc_local.owner & mask) || !found || found == (rcc_local.cluster & mask) ||
           found == (0x0002000200020002 & mask);
}

INLINE int rcc_is_owned(rcc_size address, rcc_size size, int is_write)
{
    struct rcc_leaf *leaf = rcc_owners[address >> 20 & 0x3ffff];
    const unsigned short *states;
    if (size - 1 > 7 || size & (size - 1) || address & (size - 1) || !leaf || leaf->number != address >> 20)
        return 0;
    states = leaf->states + (address & 0xfffff);
    if (size < 4)
        return size == 1 ? rcc_is_allowed(*states, 0xffff, is_write) : rcc_is_allowed(*(const unsigned *)states, -1u, is_write);
    return rcc_is_allowed(*(const rcc_size *)states, -1ul, is_write) &&
           (size == 4 || ((const rcc_size *)states)[1] == *(const rcc_size *)states);
}

/* There is one of these for each `Heat`. */
INLINE void *rcc_hot_access(rcc_pointer base, rcc_size offset, rcc_size size, int is_write, struct rcc_site *site)
{
    rcc_pointer start = (const volatile char *)base + offset;
    if (rcc_is_on(site))
        rcc_record(start, size, is_write, site);
    return (void *)base;
}

INLINE void *rcc_owned_access(rcc_pointer base, rcc_size offset, rcc_size size, int is_write, struct rcc_site *site)
{
    rcc_pointer start = (const volatile char *)base + offset;
    if (__builtin_expect(!rcc_is_owned((rcc_size)start, size, is_write), 0) && rcc_own_forbids(start, size, is_write))
        rcc_own_refuse(start, size, site);
    return (void *)base;
}

INLINE void *rcc_warm_access(rcc_pointer base, rcc_size offset, rcc_size size, int is_write, struct rcc_site *site)
{
    if (rcc_is_on(site))
        rcc_check((const volatile char *)base + offset, size, site);
    return (void *)base;
}

INLINE void *rcc_access(rcc_pointer base, rcc_size offset, rcc_size size, int is_write, struct rcc_site *site)
{
    rcc_check((const volatile char *)base + offset, size, site);
    return (void *)base;
}

INLINE void rcc_run(rcc_pointer first, rcc_size size, rcc_size stride, rcc_size count, struct rcc_site *site)
{
    if (rcc_is_on(site))
        (rcc_has_ownership ? rcc_own_check_run : rcc_check_run)(first, size, stride, count, site);
}

INLINE void *rcc_locked(rcc_pointer place, rcc_pointer lock, const char *name, struct rcc_site *site)
{
    rcc_check_lock(lock, name, site);
    return (void *)place;
}

INLINE void *rcc_striped(rcc_pointer place, rcc_pointer locks, rcc_size size, const char *name, struct rcc_site *site)
{
    rcc_check_stripe(place, locks, size, name, site);
    return (void *)place;
}

/* A lock or a block is about to be given to libc, where the run time sees the call but not its site. */
INLINE void *rcc_naming(rcc_pointer object, struct rcc_site *site)
{
    *(rcc_pointer volatile *)&rcc_local.named = object;
    *(struct rcc_site *volatile *)&rcc_local.site = site;
    return (void *)object;
}

INLINE void *rcc_callee(rcc_pointer function, struct rcc_site *site)
{
    rcc_own_call(function, site);
    return (void *)function;
}

INLINE void rcc_range(rcc_pointer start, long size, struct rcc_site *site)
{
    if (site && size > 0 && rcc_is_on(site))
        (rcc_has_ownership ? rcc_own_check : rcc_check)(start, size, site);
}

INLINE void rcc_text(const char *text, rcc_size most, struct rcc_site *site)
{
    rcc_size length = 0;
    while (site && rcc_is_on(site) && length < most && text[length++])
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
    rcc_cast(source, taken, size, is_of_group, site);
    return taken;
}

INLINE void *rcc_result(rcc_pointer result, rcc_size size, int is_of_group, struct rcc_site *site)
{
    rcc_cast(0, result, size, is_of_group, site);
    return (void *)result;
}
