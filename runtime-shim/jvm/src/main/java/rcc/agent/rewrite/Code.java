package rcc.agent.rewrite;

import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.InsnList;
import org.objectweb.asm.tree.InsnNode;
import org.objectweb.asm.tree.LdcInsnNode;
import org.objectweb.asm.tree.VarInsnNode;
import rcc.agent.state.Site;

/** Instructions to insert. They never branch, so the method's frames stay right. */
final class Code extends InsnList {
    Code ops(int... opcodes) {
        for (int opcode : opcodes) {
            add(new InsnNode(opcode));
        }
        return this;
    }

    Code constant(Object value) {
        add(new LdcInsnNode(value));
        return this;
    }

    Code type(String name) {
        return constant(Type.getObjectType(name));
    }

    Code load(int local) {
        return local(Opcodes.ALOAD, local);
    }

    Code local(int opcode, int local) {
        add(new VarInsnNode(opcode, local));
        return this;
    }

    Code call(String hook) {
        add(Hook.named(hook).call());
        return this;
    }

    Code call(String hook, Site site) {
        return constant(site == null ? -1 : site.number).call(hook);
    }

    /** Copies the object that lies under a value of that size to the top of the stack. */
    Code copyUnder(int size) {
        return size == 0 ? ops(Opcodes.DUP) : size == 1 ? ops(Opcodes.DUP2, Opcodes.POP)
                : ops(Opcodes.DUP2_X1, Opcodes.POP2, Opcodes.DUP_X2);
    }

    /** Moves it there. */
    Code raiseFromUnder(int size) {
        return size == 1 ? ops(Opcodes.SWAP) : ops(Opcodes.DUP2_X1, Opcodes.POP2);
    }
}
