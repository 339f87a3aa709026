package rcc.agent.checks;

import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.text.Format;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import rcc.agent.state.Cell;
import rcc.agent.state.Memory;
import rcc.agent.state.Shadow;
import rcc.agent.state.Shadows;
import rcc.agent.state.Task;

/** The JDK's unsynchronised collections, builders and formats. All that is in one counts as a single location. */
public final class Containers extends ClassValue<Long> {
    private static final Set<String> UNSYNCHRONISED = Set.of(
            "java.util.ArrayDeque", "java.util.ArrayList", "java.util.Arrays$ArrayList", "java.util.BitSet",
            "java.util.EnumMap", "java.util.GregorianCalendar", "java.util.HashMap", "java.util.IdentityHashMap",
            "java.util.JumboEnumSet", "java.util.LinkedHashMap", "java.util.LinkedList", "java.util.PriorityQueue",
            "java.util.RegularEnumSet", "java.util.StringJoiner", "java.util.TreeMap", "java.util.WeakHashMap",
            "java.util.regex.Matcher", "java.lang.StringBuilder", "java.text.ChoiceFormat", "java.text.DecimalFormat",
            "java.text.MessageFormat", "java.text.SimpleDateFormat");
    /** For each view or wrapper, the field that holds what it shows. The iterators of the classes above are found. */
    private static final Map<String, String> VIEWS = Map.of(
            "java.util.HashSet", "map",
            "java.util.TreeSet", "m",
            "java.util.ArrayList$SubList", "root",
            "java.util.TreeMap$KeySet", "m",
            "java.util.TreeMap$NavigableSubMap", "m",
            "java.util.Collections$SetFromMap", "m",
            "java.util.Collections$UnmodifiableCollection", "c",
            "java.util.Collections$UnmodifiableCollection$1", "i",
            "java.util.Collections$UnmodifiableMap", "m");
    private static final long OTHER = -1;
    private static final long CONTAINER = 0;
    private static final long ACCESS_ORDER = Memory.offset(LinkedHashMap.class, "accessOrder");
    private static final Containers KINDS = new Containers();

    private Containers() { }

    /** One of the two constants, or the offset of a view's field. */
    @Override
    protected Long computeValue(Class<?> type) {
        String name = type.getName();
        if (UNSYNCHRONISED.contains(name)) {
            return CONTAINER;
        }
        if (VIEWS.containsKey(name)) {
            return Memory.offset(type, VIEWS.get(name));
        }
        if (type.getClassLoader() == null && UNSYNCHRONISED.contains(type.getNestHost().getName())) {
            return Memory.offset(type, "this$0");
        }
        long inherited = type.getSuperclass() == null ? OTHER : get(type.getSuperclass());
        return inherited == OTHER || type.getClassLoader() != null && mayLock(type) ? OTHER : inherited;
    }

    /** A subclass with public methods of its own may make them thread-safe. */
    private static boolean mayLock(Class<?> type) {
        try {
            for (Method method : type.getDeclaredMethods()) {
                if (Modifier.isPublic(method.getModifiers())) {
                    return true;
                }
            }
            return false;
        } catch (LinkageError unknown) {
            return true;
        }
    }

    /** The container that an object is, or is a view of. Null if there is none. */
    private static Object behind(Object object) {
        Object found = object;
        while (found != null) {
            long kind = KINDS.get(found.getClass());
            if (kind <= CONTAINER) {
                return kind == CONTAINER ? found : null;
            }
            found = Memory.UNSAFE.getReference(found, kind);
        }
        return null;
    }

    /** Gives the container's size if the call has yet to show whether it writes, and otherwise -1. */
    public static int call(Task task, Object receiver, ContainerSite site) {
        Object container = behind(receiver);
        if (container == null) {
            return -1;
        }
        boolean writes = switch (site.effect) {
            case READS, MAY_RESIZE -> false;
            case WRITES -> true;
            case LOOKS_UP -> receiver instanceof LinkedHashMap && Memory.UNSAFE.getBoolean(receiver, ACCESS_ORDER);
            case FORMATS -> container instanceof Format;
        };
        Races.check(task, Races.shadow(task, container), Cell.CONTENTS, writes ? site.writing : site);
        return site.effect == ContainerSite.Effect.MAY_RESIZE ? size(container) : -1;
    }

    public static void called(Task task, Object receiver, int size, ContainerSite site) {
        Object container = behind(receiver);
        if (size(container) != size) {
            Races.check(task, Races.shadow(task, container), Cell.CONTENTS, site.writing);
        }
    }

    private static int size(Object container) {
        return container instanceof Map<?, ?> map ? map.size() : container instanceof Collection<?> it ? it.size() : -1;
    }

    /** A constructor has ended. What its final fields hold is seen by any thread that finds the object. */
    public static void freeze(Object value) {
        Object container = value.getClass().isArray() ? value : behind(value);
        Shadow shadow = container == null ? null : Shadows.find(container);
        if (shadow == null) {
            return;
        }
        Cell cell = shadow.find(Cell.CONTENTS);
        if (cell != null) {
            cell.write = null;
        } else if (container.getClass().isArray()) {
            shadow.attachment = null;
        }
    }
}
