package rcc.agent.checks;

import java.util.Set;
import rcc.agent.state.Field;
import rcc.agent.state.Place;
import rcc.agent.state.Site;

/** A call that may be on a container. Whether it writes can depend on the receiver, so it has a twin that does. */
public final class ContainerSite extends Site {
    /** What a method does to its receiver. */
    public enum Effect {
        READS,
        WRITES,
        /** It writes if the size changes, as `putIfAbsent` does. */
        MAY_RESIZE,
        /** It writes a map that is in the order of access. */
        LOOKS_UP,
        /** It writes a format, which keeps its scratch state in fields. */
        FORMATS
    }

    private static final Set<String> CONDITIONAL = Set.of("putIfAbsent", "computeIfAbsent", "remove", "removeIf",
            "removeAll", "retainAll", "poll", "pollFirst", "pollLast", "pollFirstEntry", "pollLastEntry");
    private static final String[] CHANGING = {"add", "and", "append", "apply", "clear", "compute", "delete", "ensure",
        "find", "flip", "insert", "lookingAt", "matches", "merge", "offer", "or", "pop", "push", "put", "remove",
        "repeat", "replace", "reset", "reverse", "roll", "set", "sort", "trim", "xor"};

    public final Effect effect;
    final Site writing;

    public ContainerSite(Place place, String expression, Field field, Effect effect) {
        super(place, expression, field, false);
        this.effect = effect;
        writing = effect == Effect.READS ? this : new Site(place, expression, field, true);
    }

    public static Effect effectOf(String owner, String method) {
        if (CONDITIONAL.contains(method) || method.equals("add") && owner.endsWith("Set")) {
            return Effect.MAY_RESIZE;
        }
        if (method.equals("get") || method.equals("getOrDefault")) {
            return owner.endsWith("Map") ? Effect.LOOKS_UP : Effect.READS;
        }
        if (method.startsWith("format") || method.startsWith("parse")) {
            return Effect.FORMATS;
        }
        // Threads may each set an element of their own.
        if (method.equals("set") && owner.contains("List") || method.equals("reversed")) {
            return Effect.READS;
        }
        for (String prefix : CHANGING) {
            if (method.startsWith(prefix)) {
                return Effect.WRITES;
            }
        }
        return Effect.READS;
    }
}
