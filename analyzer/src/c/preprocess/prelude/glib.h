/* The macros of GLib that change the syntax, the flow of control or the locks held. */

#define GLIB_MAJOR_VERSION 2
#define GLIB_MINOR_VERSION 74
#define GLIB_CHECK_VERSION(major, minor, micro) ((major) * 1000 + (minor) <= 2074)
#define G_OS_UNIX
#define FALSE 0
#define TRUE 1

#define G_BEGIN_DECLS
#define G_END_DECLS
#define G_GNUC_UNUSED
#define G_GNUC_CONST
#define G_GNUC_PURE
#define G_GNUC_MALLOC
#define G_GNUC_INTERNAL
#define G_GNUC_DEPRECATED
#define G_GNUC_NULL_TERMINATED
#define G_GNUC_WARN_UNUSED_RESULT
#define G_GNUC_FALLTHROUGH
#define G_GNUC_BEGIN_IGNORE_DEPRECATIONS
#define G_GNUC_END_IGNORE_DEPRECATIONS
#define G_GNUC_PRINTF(...)
#define G_MODULE_EXPORT
#define G_DEFINE_AUTOPTR_CLEANUP_FUNC(...)
#define G_GNUC_NORETURN __attribute__((__noreturn__))
#define G_STMT_START do
#define G_STMT_END while (0)
#define G_LIKELY(condition) (condition)
#define G_UNLIKELY(condition) (condition)
#define G_N_ELEMENTS(array) (sizeof(array) / sizeof((array)[0]))
#define G_STATIC_ASSERT(condition) _Static_assert(condition, "")
#define G_STRUCT_OFFSET(type, member) __builtin_offsetof(type, member)
#define G_CALLBACK(function) (function)
#define G_STRINGIFY(text) #text
#define G_STRLOC ""
#define G_STRFUNC ""
#define G_DIR_SEPARATOR_S ""
#define G_GINT64_FORMAT ""
#define G_GUINT64_FORMAT ""
#define G_GINT32_FORMAT ""
#define G_GUINT32_FORMAT ""
#define G_GSIZE_FORMAT ""
#define G_GSSIZE_FORMAT ""
#define G_GINT64_MODIFIER ""
#define GINT_TO_POINTER(number) ((void *)(long)(number))
#define GUINT_TO_POINTER(number) ((void *)(unsigned long)(number))
#define GPOINTER_TO_INT(pointer) ((int)(long)(pointer))
#define GPOINTER_TO_UINT(pointer) ((unsigned)(unsigned long)(pointer))

#define g_new(type, count) ((type *)g_malloc(sizeof(type) * (count)))
#define g_new0(type, count) ((type *)g_malloc0(sizeof(type) * (count)))
#define g_renew(type, block, count) ((type *)g_realloc(block, sizeof(type) * (count)))
#define g_slice_new(type) g_new(type, 1)
#define g_slice_new0(type) g_new0(type, 1)
#define g_slice_free(type, block) g_free(block)
#define g_array_index(array, type, index) (((type *)(array)->data)[index])
#define g_autofree
#define g_autoptr(type) __attribute__((cleanup(glib_autoptr_cleanup_ ## type))) type *
#define g_auto(type) type

#define g_assert(condition) ((void)(condition))
#define g_assert_cmpint(left, compare, right) ((void)((left) compare (right)))
#define g_assert_cmpuint g_assert_cmpint
#define g_assert_cmpfloat g_assert_cmpint
#define g_assert_cmpstr(left, compare, right) ((void)(strcmp(left, right) compare 0))
#define g_return_if_fail(condition) do { if (!(condition)) return; } while (0)
#define g_return_val_if_fail(condition, value) do { if (!(condition)) return (value); } while (0)

#define G_LOCK_NAME(name) g__ ## name ## _lock
#define G_LOCK_DEFINE(name) GMutex G_LOCK_NAME(name)
#define G_LOCK_DEFINE_STATIC(name) static G_LOCK_DEFINE(name)
#define G_LOCK_EXTERN(name) extern G_LOCK_DEFINE(name)
#define G_LOCK(name) g_mutex_lock(&G_LOCK_NAME(name))
#define G_TRYLOCK(name) g_mutex_trylock(&G_LOCK_NAME(name))
#define G_UNLOCK(name) g_mutex_unlock(&G_LOCK_NAME(name))
#define G_ONCE_INIT { 0 }
#define G_PRIVATE_INIT(destroy) { 0 }
