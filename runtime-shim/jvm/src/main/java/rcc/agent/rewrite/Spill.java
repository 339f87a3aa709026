package rcc.agent.rewrite;

import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;

/** The operands on top of the stack, moved to locals that the method does not use. */
final class Spill {
    private final Type[] types;
    /** The local of each, and then the first that is free. */
    private final int[] locals;

    Spill(Body body, Type... types) {
        this.types = types;
        locals = new int[types.length + 1];
        locals[0] = body.firstFreeLocal;
        for (int at = 0; at < types.length; at++) {
            locals[at + 1] = locals[at] + types[at].getSize();
        }
        body.method.maxLocals = Math.max(body.method.maxLocals, spare() + 2);
    }

    /** Two more locals, for what a hook needs after the instruction. */
    int spare() {
        return locals[types.length];
    }

    Code store() {
        Code code = new Code();
        for (int at = types.length - 1; at >= 0; at--) {
            code.local(types[at].getOpcode(Opcodes.ISTORE), locals[at]);
        }
        return code;
    }

    Code load(Code code, int... operands) {
        for (int at : operands) {
            code.local(types[at].getOpcode(Opcodes.ILOAD), locals[at]);
        }
        return code;
    }

    Code restore(Code code) {
        for (int at = 0; at < types.length; at++) {
            load(code, at);
        }
        return code;
    }
}
