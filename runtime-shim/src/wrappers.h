/* What stands in for functions of libc. It follows `prelude.h`, and is written in the same way. A wrapper takes a site for
 * each pointer that it follows, and then the arguments of libc's function. */

long rcc_libc_read(int, void *, rcc_size) __asm__("read");
long rcc_libc_pread(int, void *, rcc_size, long) __asm__("pread");
long rcc_libc_recv(int, void *, rcc_size, int) __asm__("recv");
long rcc_libc_write(int, const void *, rcc_size) __asm__("write");
long rcc_libc_pwrite(int, const void *, rcc_size, long) __asm__("pwrite");
long rcc_libc_send(int, const void *, rcc_size, int) __asm__("send");
rcc_size rcc_libc_fread(void *, rcc_size, rcc_size, void *) __asm__("fread");
rcc_size rcc_libc_fwrite(const void *, rcc_size, rcc_size, void *) __asm__("fwrite");
char *rcc_libc_fgets(char *, int, void *) __asm__("fgets");
long rcc_libc_readv(int, const void *, int) __asm__("readv");
long rcc_libc_writev(int, const void *, int) __asm__("writev");
long rcc_libc_recvmsg(int, void *, int) __asm__("recvmsg");
long rcc_libc_sendmsg(int, const void *, int) __asm__("sendmsg");
rcc_size rcc_libc_strnlen(const char *, rcc_size) __asm__("strnlen");
rcc_size rcc_libc_strftime(char *, rcc_size, const char *, const void *) __asm__("strftime");
extern void *rcc_stdout __asm__("stdout");
void rcc_libc_qsort(void *, rcc_size, rcc_size, int (*)(const void *, const void *)) __asm__("qsort");

INLINE void rcc_moved(rcc_pointer to, const void *from, rcc_size size)
{
    if (size >= sizeof to && !rcc_has_ownership)
        rcc_copied(to, (rcc_pointer)from, size);
}

INLINE void *rcc_memcpy(struct rcc_site *a, struct rcc_site *b, void *to, const void *from, rcc_size size)
{
    rcc_range(to, size, a), rcc_range(from, size, b), rcc_moved(to, from, size);
    return __builtin_memcpy(to, from, size);
}

INLINE void *rcc_memmove(struct rcc_site *a, struct rcc_site *b, void *to, const void *from, rcc_size size)
{
    rcc_range(to, size, a), rcc_range(from, size, b), rcc_moved(to, from, size);
    return __builtin_memmove(to, from, size);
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

INLINE char *rcc_strncat(struct rcc_site *a, struct rcc_site *b, char *to, const char *from, rcc_size most)
{
    rcc_range(to + __builtin_strlen(to), rcc_libc_strnlen(from, most) + 1, a);
    return rcc_text(from, most, b), __builtin_strncat(to, from, most);
}

INLINE rcc_size rcc_strnlen(struct rcc_site *a, const char *text, rcc_size most)
{
    return rcc_text(text, most, a), rcc_libc_strnlen(text, most);
}

INLINE void *rcc_memchr(struct rcc_site *a, const void *start, int byte, rcc_size size)
{
    char *found = __builtin_memchr(start, byte, size);
    return rcc_range(start, found ? found - (char *)start + 1 : size, a), found;
}

INLINE char *rcc_strchr(struct rcc_site *a, const char *text, int byte)
{
    char *found = __builtin_strchr(text, byte);
    return rcc_range(text, (found ? found - text : __builtin_strlen(text)) + 1, a), found;
}

INLINE char *rcc_strrchr(struct rcc_site *a, const char *text, int byte)
{
    return rcc_text(text, -1, a), __builtin_strrchr(text, byte);
}

INLINE rcc_size rcc_strftime(struct rcc_site *a, struct rcc_site *b, struct rcc_site *c, char *to, rcc_size most,
                             const char *format, const void *time)
{
    rcc_size length = rcc_libc_strftime(to, most, format, time);
    return rcc_range(to, length + (length > 0), a), rcc_text(format, -1, b), rcc_range(time, 9 * sizeof(int), c), length;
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

/* Where the case differs, they may read on. */
INLINE int rcc_strcasecmp(struct rcc_site *a, struct rcc_site *b, const char *left, const char *right)
{
    return rcc_compared(a, b, left, right, -1), __builtin_strcasecmp(left, right);
}

INLINE int rcc_strncasecmp(struct rcc_site *a, struct rcc_site *b, const char *left, const char *right, rcc_size most)
{
    return rcc_compared(a, b, left, right, most), __builtin_strncasecmp(left, right, most);
}

/* The first `size` bytes of the buffers of an array of `struct iovec`. */
INLINE long rcc_vectors(struct rcc_site *a, const void *vectors, long size)
{
    const rcc_size *next = vectors;
    long left;
    for (left = size; left > 0; left -= next[1], next += 2)
        rcc_range((rcc_pointer)next[0], (rcc_size)left < next[1] ? left : next[1], a);
    return size;
}

/* What is sent is checked first, since the call orders it. */
INLINE long rcc_total(const void *vectors, long count)
{
    long size = 0;
    while (count-- > 0)
        size += ((const rcc_size *)vectors)[2 * count + 1];
    return size;
}

INLINE long rcc_readv(struct rcc_site *a, int file, const void *vectors, int count)
{
    return rcc_vectors(a, vectors, rcc_libc_readv(file, vectors, count));
}

INLINE long rcc_writev(struct rcc_site *a, int file, const void *vectors, int count)
{
    return rcc_vectors(a, vectors, rcc_total(vectors, count)), rcc_libc_writev(file, vectors, count);
}

INLINE long rcc_recvmsg(struct rcc_site *a, int file, void *message, int flags)
{
    long size = rcc_libc_recvmsg(file, message, flags), *words = message;
    long room = size > 0 ? rcc_total((void *)words[2], words[3]) : 0;
    return room ? rcc_vectors(a, (void *)words[2], size < room ? size : room) : 0, size;
}

INLINE long rcc_sendmsg(struct rcc_site *a, int file, const void *message, int flags)
{
    const long *words = message;
    return rcc_vectors(a, (void *)words[2], rcc_total((void *)words[2], words[3])), rcc_libc_sendmsg(file, message, flags);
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

INLINE char *rcc_string(const char *text, struct rcc_site *site)
{
    return rcc_text(text, text ? -1 : 0, site), (char *)text;
}

INLINE void *rcc_pointee(rcc_pointer object, rcc_size size, struct rcc_site *site)
{
    return rcc_range(object, object ? size : 0, site), (void *)object;
}

INLINE void rcc_listed_strings(struct rcc_site *site, const char *format, __builtin_va_list arguments)
{
    rcc_check_format(format, arguments, site, rcc_has_ownership);
}

static __inline__ __attribute__((unused)) void rcc_strings(struct rcc_site *site, const char *format, ...)
{
    __builtin_va_list arguments;
    __builtin_va_start(arguments, format);
    rcc_listed_strings(site, format, arguments);
    __builtin_va_end(arguments);
}

INLINE void *rcc_fresh(void *block, rcc_size size)
{
    return rcc_allocated(block, size), block;
}

INLINE void *rcc_malloc(rcc_size size)
{
    return rcc_fresh(__builtin_malloc(size), size);
}

INLINE void *rcc_calloc(rcc_size count, rcc_size size)
{
    return rcc_fresh(__builtin_calloc(count, size), count * size);
}

INLINE void *rcc_realloc(void *block, rcc_size size)
{
    return rcc_fresh(__builtin_realloc(block, size), size);
}

void *rcc_libc_aligned_alloc(rcc_size, rcc_size) __asm__("aligned_alloc");
int rcc_libc_posix_memalign(void **, rcc_size, rcc_size) __asm__("posix_memalign");

INLINE void *rcc_aligned_alloc(rcc_size alignment, rcc_size size)
{
    return rcc_fresh(rcc_libc_aligned_alloc(alignment, size), size);
}

INLINE int rcc_posix_memalign(void **block, rcc_size alignment, rcc_size size)
{
    int status = rcc_libc_posix_memalign(block, alignment, size);
    return rcc_fresh(status ? 0 : *block, size), status;
}

INLINE char *rcc_strndup(const char *text, rcc_size most)
{
    return rcc_fresh(__builtin_strndup(text, most), rcc_libc_strnlen(text, most) + 1);
}

INLINE char *rcc_strdup(const char *text)
{
    return rcc_fresh(__builtin_strdup(text), __builtin_strlen(text) + 1);
}
