// Supertypes and generic signatures of java.lang.ref, for the type resolver; never compiled.
package java.lang.ref;
class Reference<T> {
    T get();
}
class WeakReference<T> extends Reference<T> {}
class SoftReference<T> extends Reference<T> {}
class PhantomReference<T> extends Reference<T> {}
class ReferenceQueue<T> {
    Reference<T> poll();
    Reference<T> remove();
}
class Cleaner {
    static Cleaner create();
    Cleanable register(Object o, Runnable r);
    interface Cleanable {
        void clean();
    }
}
