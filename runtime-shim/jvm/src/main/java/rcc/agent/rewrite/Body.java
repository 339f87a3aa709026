package rcc.agent.rewrite;

import org.objectweb.asm.Opcodes;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.FrameNode;
import org.objectweb.asm.tree.LabelNode;
import org.objectweb.asm.tree.LineNumberNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.TryCatchBlockNode;
import rcc.agent.state.Place;

/** A method that is being rewritten, with its instructions as they were. */
final class Body {
    private static final int MOST_PUSHED = 6;

    final Unit unit;
    final MethodNode method;
    final AbstractInsnNode[] instructions;
    final int firstFreeLocal;
    final Flow flow;
    private final int[] lines;

    Body(Unit unit, MethodNode method, boolean checks) {
        this.unit = unit;
        this.method = method;
        instructions = method.instructions.toArray();
        firstFreeLocal = method.maxLocals;
        flow = new Flow(unit, method, instructions, checks || method.name.equals("<init>"));
        lines = new int[instructions.length];
        for (int at = 0; at < lines.length; at++) {
            lines[at] = instructions[at] instanceof LineNumberNode it ? it.line : at == 0 ? 0 : lines[at - 1];
        }
    }

    boolean is(int flags) {
        return (method.access & flags) != 0;
    }

    Place place(int at) {
        return new Place(unit.name, method.name, unit.file, lines[at]);
    }

    /** The first instruction that has a line. */
    int start() {
        int at = 0;
        while (at < lines.length - 1 && lines[at] == 0) {
            at++;
        }
        return at;
    }

    boolean ignores(String kind, int at) {
        return unit.source != null && unit.source.ignores(kind, lines[at]);
    }

    void before(int at, Code code) {
        method.instructions.insertBefore(instructions[at], code);
    }

    void after(int at, Code code) {
        method.instructions.insert(instructions[at], code);
    }

    /** Pushes `this`, or the class of a static method. */
    Code self() {
        return is(Opcodes.ACC_STATIC) ? new Code().type(unit.outline.name) : new Code().load(0);
    }

    void beforeReturns(Code code) {
        for (AbstractInsnNode instruction : instructions) {
            if (instruction.getOpcode() >= Opcodes.IRETURN && instruction.getOpcode() <= Opcodes.RETURN) {
                method.instructions.insertBefore(instruction, copy(code));
            }
        }
    }

    private static Code copy(Code code) {
        Code copy = new Code();
        for (AbstractInsnNode instruction : code) {
            copy.add(instruction.clone(null));
        }
        return copy;
    }

    /** As `first; try { … } finally { last; }`. */
    void surround(Code first, Code last) {
        LabelNode start = new LabelNode();
        LabelNode handler = new LabelNode();
        first.add(start);
        method.instructions.insert(first);
        beforeReturns(last);
        method.instructions.add(handler);
        if (unit.hasFrames) {
            Object[] locals = is(Opcodes.ACC_STATIC) ? new Object[0] : new Object[] {"java/lang/Object"};
            Object[] stack = {"java/lang/Throwable"};
            method.instructions.add(new FrameNode(Opcodes.F_FULL, locals.length, locals, 1, stack));
        }
        method.instructions.add(last.ops(Opcodes.ATHROW));
        method.tryCatchBlocks.add(new TryCatchBlockNode(start, handler, handler, null));
    }

    void finish() {
        method.maxStack += MOST_PUSHED;
    }
}
