package rcc.agent.state;

import jdk.internal.misc.Unsafe;

/** Raw access to fields. The JDK's atomics and handles are instrumented, so hooks cannot use them. */
public final class Memory {
    public static final Unsafe UNSAFE = Unsafe.getUnsafe();

    private Memory() { }

    /** The offset of a field that a class declares or inherits, or -1. */
    public static long offset(Class<?> type, String name) {
        for (Class<?> owner = type; owner != null; owner = owner.getSuperclass()) {
            try {
                return UNSAFE.objectFieldOffset(owner, name);
            } catch (InternalError absent) {
                continue;
            }
        }
        return -1;
    }

    /** Takes a spin lock. A monitor could unmount a virtual thread inside the JDK's own scheduler. */
    static void lock(Object holder, long offset) {
        for (int spins = 1; !UNSAFE.compareAndSetInt(holder, offset, 0, 1); spins++) {
            if (spins % 64 == 0 && Thread.currentThread().getClass() != Task.VIRTUAL_THREAD) {
                Thread.yield();
            } else {
                Thread.onSpinWait();
            }
        }
    }
}
