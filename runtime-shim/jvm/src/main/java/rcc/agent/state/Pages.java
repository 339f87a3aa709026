package rcc.agent.state;

import java.lang.ref.SoftReference;
import java.lang.ref.WeakReference;
import java.lang.reflect.Array;
import java.util.ArrayList;
import java.util.List;

/**
 * The records of an array's elements: a write and the reads for each, in pages that are made on demand. They take up to
 * eight bytes for each element, so those of a long array go with it at once, or when the heap runs short.
 */
public final class Pages {
    private static final int ELEMENTS = 256;
    private static final int LONG = 16 * ELEMENTS;
    private static final List<Shadow> OF_LONG_ARRAYS = new ArrayList<>();
    /** It is cleared by each collection. */
    private static WeakReference<Object> sentinel = new WeakReference<>(null);

    private Pages() { }

    /** Where an element's two records start in its page. */
    public static int position(int index) {
        return index % ELEMENTS * 2;
    }

    /** Null if the index is out of bounds. */
    public static Object[] of(Shadow shadow, Object array, int index) {
        int length = Array.getLength(array);
        if (index < 0 || index >= length) {
            return null;
        }
        Object[][] pages = pages(shadow.attachment);
        Object[] page = pages == null ? null : pages[index / ELEMENTS];
        return page != null ? page : add(shadow, length, index);
    }

    private static Object[][] pages(Object attachment) {
        return (Object[][]) (attachment instanceof SoftReference<?> soft ? soft.get() : attachment);
    }

    private static Object[] add(Shadow shadow, int length, int index) {
        if (length > LONG && shadow.attachment == null) {
            watch(shadow);
        }
        shadow.lock();
        try {
            Object[][] pages = pages(shadow.attachment);
            if (pages == null) {
                pages = new Object[(length - 1) / ELEMENTS + 1][];
                shadow.attachment = length > LONG ? new SoftReference<>(pages) : pages;
            }
            Object[] page = pages[index / ELEMENTS];
            if (page == null) {
                page = new Object[2 * Math.min(length, ELEMENTS)];
                pages[index / ELEMENTS] = page;
            }
            return page;
        } finally {
            shadow.lock = 0;
        }
    }

    private static synchronized void watch(Shadow shadow) {
        if (sentinel.refersTo(null)) {
            sentinel = new WeakReference<>(new Object());
            for (int at = OF_LONG_ARRAYS.size() - 1; at >= 0; at--) {
                if (OF_LONG_ARRAYS.get(at).refersTo(null)) {
                    OF_LONG_ARRAYS.get(at).attachment = null;
                    OF_LONG_ARRAYS.set(at, OF_LONG_ARRAYS.get(OF_LONG_ARRAYS.size() - 1));
                    OF_LONG_ARRAYS.remove(OF_LONG_ARRAYS.size() - 1);
                }
            }
        }
        OF_LONG_ARRAYS.add(shadow);
    }
}
