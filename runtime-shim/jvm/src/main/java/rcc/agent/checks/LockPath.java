package rcc.agent.checks;

import java.lang.ref.WeakReference;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.List;
import rcc.agent.state.Memory;

/** The text of a `@GuardedBy`, as the fields that lead from the guarded object to its lock. */
final class LockPath {
    /** The class that it starts from, or null if it starts from the object. */
    private WeakReference<Class<?>> root;
    private final List<Long> offsets = new ArrayList<>();
    /** Only used while the path is found. */
    private Class<?> type;

    private LockPath(Class<?> type) {
        this.type = type;
    }

    /** Null if it has a call, or a name that is no field or class. Calling a method could change the program. */
    static LockPath of(Class<?> owner, String text) {
        String[] names = text.replace(".readLock()", "").replace(".writeLock()", "").strip().split("\\.");
        LockPath path = new LockPath(owner);
        int at = path.start(owner, names);
        while (at > 0 && at < names.length) {
            Field field = field(path.type, names[at]);
            at = field == null ? 0 : at + 1;
            if (field != null) {
                path.follow(field);
            }
        }
        path.type = null;
        return at == 0 ? null : path;
    }

    Object lock(Object guarded) {
        Object found = root == null ? guarded : root.get();
        for (int at = 0; found != null && at < offsets.size(); at++) {
            found = Memory.UNSAFE.getReference(found, offsets.get(at));
        }
        return found;
    }

    boolean needsObject() {
        return root == null;
    }

    /** Gives how many names it has used, or 0. */
    private int start(Class<?> owner, String[] names) {
        if (names[0].equals("this") || names[0].equals("itself")) {
            return 1;
        }
        for (Class<?> scope = owner; scope != null; scope = scope.getEnclosingClass()) {
            Field field = field(scope, names[0]);
            if (field != null) {
                if (!Modifier.isStatic(field.getModifiers()) && !leaveFor(scope)) {
                    return 0;
                }
                follow(field);
                return 1;
            }
        }
        String name = names[0];
        for (int at = 1; at < names.length; name += "." + names[at++]) {
            Class<?> named = named(owner, name);
            Field field = named == null ? null : field(named, names[at]);
            if (named != null && names[at].equals("this")) {
                return leaveFor(named) ? at + 1 : 0;
            } else if (named != null && names[at].equals("class")) {
                root = new WeakReference<>(named);
                return at + 1;
            } else if (field != null && Modifier.isStatic(field.getModifiers())) {
                follow(field);
                return at + 1;
            }
        }
        return 0;
    }

    /** Goes out to an enclosing instance. */
    private boolean leaveFor(Class<?> outer) {
        while (type != outer) {
            Field link = null;
            for (Field field : type.getDeclaredFields()) {
                link = field.isSynthetic() && field.getName().startsWith("this$") ? field : link;
            }
            if (link == null) {
                return false;
            }
            follow(link);
        }
        return true;
    }

    private void follow(Field field) {
        if (Modifier.isStatic(field.getModifiers())) {
            root = new WeakReference<>(field.getDeclaringClass());
            offsets.clear();
        }
        offsets.add(Memory.offset(field.getDeclaringClass(), field.getName()));
        type = field.getType();
    }

    private static Field field(Class<?> type, String name) {
        for (Class<?> owner = type; owner != null; owner = owner.getSuperclass()) {
            for (Field field : owner.getDeclaredFields()) {
                if (field.getName().equals(name) && !field.getType().isPrimitive()) {
                    return field;
                }
            }
        }
        return null;
    }

    /** A class file has no imports, so the class must be nearby or fully named. */
    private static Class<?> named(Class<?> owner, String name) {
        List<String> candidates = new ArrayList<>();
        for (Class<?> scope = owner; scope != null; scope = scope.getEnclosingClass()) {
            if (scope.getSimpleName().equals(name)) {
                return scope;
            }
            candidates.add(scope.getName() + "$" + name.replace('.', '$'));
        }
        String prefix = owner.getPackageName().isEmpty() ? "" : owner.getPackageName() + ".";
        candidates.addAll(List.of(prefix + name.replace('.', '$'), name));
        for (String candidate : candidates) {
            try {
                return Class.forName(candidate, false, owner.getClassLoader());
            } catch (ClassNotFoundException absent) {
                continue;
            }
        }
        return null;
    }
}
