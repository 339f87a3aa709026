package rcc.agent.checks;

import rcc.agent.state.Field;
import rcc.agent.state.Memory;
import rcc.agent.state.Place;
import rcc.agent.state.Shadow;
import rcc.agent.state.Shadows;
import rcc.agent.state.Site;

/** An access to a field. For a static one, hooks are given the class that the instruction names. */
public final class FieldSite extends Site {
    public final boolean isStatic;
    private Shadow holder;
    private int offset;

    public FieldSite(Place place, Field field, boolean isStatic, boolean isWrite) {
        super(place, field.name, field, isWrite);
        this.isStatic = isStatic;
    }

    /** The shadow of the class that declares a static field. */
    public Shadow holder(Object named) {
        Shadow shadow = holder;
        if (shadow == null) {
            shadow = Shadows.of(field.declaringClass((Class<?>) named));
            holder = shadow;
        }
        return shadow;
    }

    public long offset(Object object) {
        int known = offset;
        if (known == 0) {
            known = (int) Memory.offset(field.declaringClass(isStatic ? (Class<?>) object : object.getClass()),
                    field.name);
            offset = known;
        }
        return known;
    }
}
