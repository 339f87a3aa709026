package rcc.agent.rewrite;

import org.objectweb.asm.Type;
import org.objectweb.asm.tree.analysis.BasicValue;

/** Where a reference came from. Any other value is a plain `BasicValue`. */
final class Source extends BasicValue {
    /** The field that it was read from, or null. */
    final Outline.Member field;
    /** The position of the instruction that made it, or -1. */
    final int made;
    /** Before this position, no other thread can have it. */
    int escape;

    Source(Outline.Member field, int made, int escape) {
        super(Type.getType(Object.class));
        this.field = field;
        this.made = made;
        this.escape = escape;
    }

    @Override
    public boolean equals(Object other) {
        return this == other;
    }

    @Override
    public int hashCode() {
        return made;
    }
}
