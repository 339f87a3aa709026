package rcc.agent.state;

import java.util.HashMap;
import java.util.Map;

/** A field, by name. Classes of one name in several loaders share it, since their objects are distinct anyway. */
public final class Field {
    private static final Map<String, Field> ALL = new HashMap<>();

    /** The binary name of the class that declares it. */
    public final String owner;
    public final String name;
    /** As findings name it. */
    public final String subject;
    /** Of its cell in a shadow. */
    public final long key;

    private Field(String owner, String name, long key) {
        this.owner = owner;
        this.name = name;
        this.key = key;
        subject = owner.replace('$', '.') + "." + name;
    }

    public static synchronized Field of(String owner, String name) {
        Field field = ALL.get(owner + "." + name);
        if (field == null) {
            field = new Field(owner, name, Cell.FIRST_FIELD - ALL.size());
            ALL.put(owner + "." + name, field);
        }
        return field;
    }

    /** The class that declares it, from one that has it. */
    public Class<?> declaringClass(Class<?> type) {
        Class<?> found = type;
        while (found != null && !found.getName().equals(owner)) {
            found = found.getSuperclass();
        }
        return found == null ? type : found;
    }
}
