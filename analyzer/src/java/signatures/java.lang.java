// Supertypes and generic signatures of java.lang, for the type resolver; never compiled.
package java.lang;
import java.io.*;
import java.util.*;
import java.util.concurrent.*;
import java.util.function.*;
import java.util.stream.*;
class Object {
    String toString();
    Class<Object> getClass();
    Object clone();
    boolean equals(Object o);
    int hashCode();
}
interface CharSequence {
    default int length();
    default char charAt(int i);
    default boolean isEmpty();
    default IntStream chars();
}
interface Comparable<T> { int compareTo(T o); }
interface Iterable<T> {
    Iterator<T> iterator();
    default void forEach(Consumer<T> f);
}
interface Runnable { void run(); }
interface AutoCloseable { void close(); }
interface Cloneable {}
interface Appendable {}
class String implements Serializable, Comparable<String>, CharSequence {
    int indexOf(String s);
    String substring(int i);
    String substring(int i, int j);
    String trim();
    String toLowerCase();
    String toUpperCase();
    String intern();
    String replace(CharSequence a, CharSequence b);
    String[] split(String r);
    char[] toCharArray();
    byte[] getBytes();
    Stream<String> lines();
    static String valueOf(Object o);
    static String format(String f, Object... a);
}
class StringBuilder implements Appendable, Serializable, Comparable<StringBuilder>, CharSequence {
    StringBuilder append(Object o);
    StringBuilder append(CharSequence s, int i, int j);
    StringBuilder insert(int i, Object o);
}
class StringBuffer implements Appendable, Serializable, Comparable<StringBuffer>, CharSequence {
    StringBuffer append(Object o);
}
class Number implements Serializable {}
class Boolean implements Serializable, Comparable<Boolean> {}
class Character implements Serializable, Comparable<Character> {}
class Byte extends Number implements Comparable<Byte> {}
class Short extends Number implements Comparable<Short> {}
class Integer extends Number implements Comparable<Integer> {
    static Integer valueOf(int i);
}
class Long extends Number implements Comparable<Long> {
    static Long valueOf(long i);
}
class Float extends Number implements Comparable<Float> {}
class Double extends Number implements Comparable<Double> {}
class Void {}
class Enum<E extends Enum<E>> implements Comparable<E>, Serializable {
    String name();
    static <T extends Enum<T>> T valueOf(Class<T> c, String n);
}
class Record {}
class Class<T> implements Serializable {
    String getName();
    String getSimpleName();
    ClassLoader getClassLoader();
    T cast(Object o);
    T newInstance();
    T[] getEnumConstants();
    static Class<Object> forName(String n);
}
class ClassLoader {
    ClassLoader getParent();
    Class<Object> loadClass(String n);
}
class Thread implements Runnable {
    static Thread currentThread();
    static Thread startVirtualThread(Runnable r);
    static Builder.OfVirtual ofVirtual();
    static Builder.OfPlatform ofPlatform();
    static void setDefaultUncaughtExceptionHandler(UncaughtExceptionHandler h);
    void setUncaughtExceptionHandler(UncaughtExceptionHandler h);
    String getName();
    ClassLoader getContextClassLoader();
    interface UncaughtExceptionHandler {
        void uncaughtException(Thread t, Throwable e);
    }
    interface Builder {
        default Builder name(String n);
        default Builder name(String n, long i);
        default Builder uncaughtExceptionHandler(UncaughtExceptionHandler h);
        default Thread start(Runnable r);
        default Thread unstarted(Runnable r);
        default ThreadFactory factory();
        interface OfVirtual extends Builder {}
        interface OfPlatform extends Builder {
            default OfPlatform name(String n);
            default OfPlatform name(String n, long i);
            default OfPlatform daemon();
            default OfPlatform daemon(boolean b);
            default OfPlatform priority(int p);
        }
    }
}
class ThreadLocal<T> {
    T get();
    static <S> ThreadLocal<S> withInitial(Supplier<S> s);
}
class InheritableThreadLocal<T> extends ThreadLocal<T> {}
class ScopedValue<T> {
    T get();
    T orElse(T t);
    static <T> ScopedValue<T> newInstance();
    static <T> Carrier where(ScopedValue<T> k, T v);
    interface CallableOp<T, X extends Throwable> {
        T call();
    }
    static class Carrier {
        <T> Carrier where(ScopedValue<T> k, T v);
        void run(Runnable r);
        <R, X extends Throwable> R call(CallableOp<R, X> c);
    }
}
class System {
    static long currentTimeMillis();
    static long nanoTime();
    static PrintStream out;
    static PrintStream err;
    static String getProperty(String k);
    static String getProperty(String k, String d);
    static Properties getProperties();
}
class Runtime {
    static Runtime getRuntime();
}
class Math {}
class Throwable implements Serializable {
    String getMessage();
    Throwable getCause();
}
class Exception extends Throwable {}
class Error extends Throwable {}
class AssertionError extends Error {}
class InterruptedException extends Exception {}
class RuntimeException extends Exception {}
class IllegalArgumentException extends RuntimeException {}
class IllegalStateException extends RuntimeException {}
class IllegalMonitorStateException extends RuntimeException {}
class IndexOutOfBoundsException extends RuntimeException {}
class NullPointerException extends RuntimeException {}
class UnsupportedOperationException extends RuntimeException {}
